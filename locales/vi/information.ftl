## Asking

information = Yêu cầu cung cấp thông tin
information-offer = Nhờ cơ quan lưu trữ tìm và tổng hợp
information-lead = Bạn nêu chủ đề; cơ quan lưu trữ chọn tối đa { $sources } tài liệu phù hợp nhất, xét duyệt trong 6 ngày làm việc và gửi kết quả sau khi bạn nộp phí.
information-picked = Dùng cả những tài liệu tôi đã chọn
label-question = Chủ đề
hint-question = Vài từ khóa, ví dụ tên công trình, sự kiện hoặc địa danh.
label-form = Hình thức kết quả
label-fields = Các cột của danh mục (tối đa 4)
form-list = Danh mục tài liệu
form-extracts = Thông tin trích xuất
form-synthesis = Báo cáo tổng hợp
form-statistics = Báo cáo thống kê
form-about-list = Các tài liệu nói về chủ đề, xếp theo thời gian.
form-about-extracts = Các đoạn trích nguyên văn, kèm mã lưu trữ và số trang.
form-about-synthesis = Các đoạn trích đã bỏ trùng lặp, xếp theo thời gian và nguồn.
form-about-statistics = Số liệu và biểu đồ về các phông và việc sử dụng; không cần nêu chủ đề.
list-field-code = Mã lưu trữ
list-field-title = Trích yếu nội dung
list-field-date = Ngày tháng
list-field-creator = Tác giả
list-field-reference = Số, ký hiệu
list-field-type = Tên loại
invalid-too_many_fields = Danh mục có tối đa { $limit } cột.
invalid-no_sources = Không tìm thấy tài liệu nào về chủ đề này. Bạn hãy thử từ khóa khác.
label-per_information = Phí một yêu cầu cung cấp thông tin
invoice-information = Phí cung cấp thông tin
unit-information = { $count } yêu cầu
state-drafting = Đang soạn kết quả từ các tài liệu này
state-answered = Nguồn của kết quả
files-result = Kết quả cung cấp thông tin
subject-answered = Đã có kết quả của yêu cầu { $code }
notice-answered = Cơ quan lưu trữ đã duyệt kết quả cung cấp thông tin. Bạn hãy tải về trong vòng 15 ngày.
event-source_added = Bổ sung { $count } tài liệu nguồn
event-answered = Duyệt và gửi kết quả

## The editor

queue-drafting = Chờ soạn kết quả
only-information = Thông tin
source-offer = Bổ sung tài liệu nguồn
label-source = Mã lưu trữ của nguồn
draft-open = Soạn kết quả
draft-heading = Dự thảo kết quả của yêu cầu { $code }
draft-nothing = Chưa có nội dung nào. Hãy bổ sung từ các tài liệu nguồn, hoặc giải thích trong lời dẫn.
draft-introduce = Lưu lời dẫn
draft-correct = Đối chiếu với ảnh trang và sửa
draft-save = Lưu đoạn trích
draft-up = Đưa lên
draft-down = Đưa xuống
draft-drop = Bỏ khỏi kết quả
draft-add = Thêm vào kết quả
draft-sources = Xem tài liệu nguồn
draft-approve = Duyệt và gửi kết quả
draft-approve-about = Kết quả gồm đúng những gì đã lưu trên trang này, và thay cho kết quả đã gửi trước đó (nếu có).
label-introduction = Lời dẫn
label-passage = Đoạn trích
label-item = Tài liệu nguồn
label-page = Trang
label-part = Mục của dự thảo
done-answered = Đã gửi kết quả cho độc giả.
error-not_information = Đây không phải là yêu cầu cung cấp thông tin.
error-no_source_open = Chưa có tài liệu nguồn nào được duyệt và nộp phí, hoặc thời hạn đã hết.
error-draft_moved_on = Dự thảo vừa thay đổi. Bạn hãy xem lại rồi làm tiếp.
error-draft_empty = Dự thảo chưa có nội dung.

## The result

result-date = Ngày %d tháng %m năm %Y
result-year = Năm { $year }
result-undated = Không rõ thời gian
result-source = { $title }, mã lưu trữ { $code }, trang { $page }
result-signed = Đã ký số
result-verify = Quét mã hoặc truy cập để kiểm tra hiệu lực: { $link }
origin-ocr = Chữ do máy nhận dạng từ bản quét (OCR), có thể có sai sót.
origin-staff = Do viên chức lưu trữ chép từ ảnh trang.
figures-dossiers = Số hồ sơ theo phông
figures-documents = Số tài liệu theo phông
figures-media = Số tài liệu theo loại hình
figures-access = Số tài liệu theo chế độ sử dụng
figures-digitised = Số tài liệu theo tình trạng số hóa
figures-uses = Số lượt tài liệu được phục vụ theo phông
figures-readers = Số độc giả theo mục đích sử dụng
column-chart = Chỉ tiêu
column-group = Nhóm
column-count = Số lượng
