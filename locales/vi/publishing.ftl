## The elements of Dublin Core

dc-title = Tiêu đề
dc-creator = Tác giả
dc-subject = Chủ điểm và các từ khóa
dc-description = Mô tả
dc-publisher = Người phát hành
dc-contributor = Người đóng góp
dc-date = Ngày tháng
dc-type = Kiểu tài nguyên
dc-format = Định dạng
dc-identifier = Thẻ định danh tài nguyên thông tin
dc-source = Nguồn
dc-language = Ngôn ngữ
dc-relation = Quan hệ
dc-coverage = Phạm vi
dc-rights = Quản lý quyền

## Exports

download-description = Tải thông tin mô tả
download-ead = Mục lục cả phông (EAD)
download-results = Tải danh sách kết quả
results-title = Kết quả tra cứu
export-csv = CSV
export-xlsx = Excel
export-ris = RIS (trích dẫn)
error-too_many_results = Mỗi lần chỉ tải được tối đa { $limit } kết quả. Bạn hãy thu hẹp tìm kiếm.
error-fonds_too_large = Phông này có hơn { $limit } hồ sơ, tài liệu nên không xuất thành một tệp được. Hãy thu thập qua OAI-PMH.
iiif-terms = Chỉ để độc giả được duyệt đọc trong thời hạn sử dụng; không được tải về hay phổ biến.
api-lead = Tài liệu dành cho người lập trình, sinh từ mã nguồn của hệ thống. Hãy gửi mã truy cập trong tiêu đề Authorization: Bearer.
