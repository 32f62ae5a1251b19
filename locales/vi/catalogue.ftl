## Every page

portal-name = Phòng đọc trực tuyến
demo-banner = Đây là bản dùng thử. Mọi cơ quan, con người, tài liệu và mức phí ở đây đều là hư cấu.
demo-banner-short = Bản dùng thử với tài liệu hư cấu
skip-to-content = Chuyển đến nội dung chính
main-menu = Danh mục chính
breadcrumbs = Vị trí hiện tại
home = Về trang chủ
footer-law = Phục vụ sử dụng tài liệu lưu trữ số theo Thông tư số 05/2025/TT-BNV của Bộ Nội vụ.
language-vi = Tiếng Việt
language-en = English
optional = (không bắt buộc)
save = Lưu
retry = Thử lại
done-saved = Đã lưu.
money = { $amount } đồng
pager = Phân trang
page-of = Trang { $page } trên { $pages }
previous-page = Trang trước
next-page = Trang sau
count-fonds = { $count } phông
count-dossiers = { $count } hồ sơ
count-documents = { $count } tài liệu
count-pages = { $count } trang
count-files = { $count } tệp

## Home

home-heading = Tìm và đọc tài liệu lưu trữ ngay tại nhà
home-lead = Nhập tên người, cơ quan, số văn bản hoặc nội dung cần tìm, có dấu hay không dấu đều được. Tra cứu không cần tài khoản.
home-steps = Bốn bước để đọc hoặc nhận bản sao
step-find = Tìm tài liệu
step-about-find = Tra cứu rồi chọn hồ sơ, tài liệu bạn cần.
step-ask = Gửi yêu cầu
step-about-ask = Đăng nhập và cho biết mục đích sử dụng. Lần đầu, bạn cần đăng ký; tài khoản được cấp trong 1 ngày làm việc.
step-pay = Nộp phí
step-about-pay = Nộp phí nếu tài liệu có thu phí.
step-read = Đọc hoặc nhận bản sao
step-about-read = Đọc trực tuyến hoặc tải bản sao, tối đa 15 ngày kể từ ngày được duyệt.

## Records

fonds-all = Các phông
fonds-lead = Mỗi phông là toàn bộ tài liệu hình thành trong hoạt động của một cơ quan, tổ chức hoặc cá nhân.
fonds-see-all = Xem tất cả các phông
fonds-contents = Hồ sơ và tài liệu lẻ ({ $count })
dossier-contents = { $count } tài liệu trong hồ sơ
dossier-mixed = Tài liệu sử dụng có điều kiện trong hồ sơ, nếu có, được xét riêng.
catalogue-empty = Chưa có tài liệu nào được đưa lên phòng đọc.
record-description = Thông tin mô tả
record-attachments = Tệp đính kèm
level-fonds = Phông
level-dossier = Hồ sơ
level-document = Tài liệu
medium-text = Văn bản
medium-photograph = Ảnh
medium-recording = Ghi âm, ghi hình
access-open = Công khai
access-conditional = Sử dụng có điều kiện
access-secret = Mật
access-about-open = Bạn được đọc sau khi viên chức lưu trữ duyệt yêu cầu và bạn đã nộp phí (nếu có).
access-about-conditional = Tài liệu sử dụng có điều kiện cần được người có thẩm quyền cho phép, nên thời gian xét duyệt lâu hơn. Bạn hãy nêu rõ lý do khi gửi yêu cầu.
on-site-only = Tài liệu này không xem trực tuyến được. Sau khi được duyệt, bạn sử dụng tại phòng đọc của cơ quan lưu trữ.
ask-for-dossier = Đọc hoặc xin bản sao cả hồ sơ
ask-for-document = Đọc hoặc xin bản sao
pick = Chọn
picked = Đã chọn
go-to-basket = Tiếp tục gửi yêu cầu

## Descriptive fields, by their names in the circular

field-typeName = Tên loại tài liệu
field-typePic = Loại hình
field-typeMedia = Loại hình
field-codeNumber = Số
field-codeNotation = Ký hiệu
field-issuedDate = Ngày ban hành
field-startDate = Thời gian bắt đầu
field-endDate = Thời gian kết thúc
field-organName = Cơ quan ban hành
field-eventName = Sự kiện
field-photographer = Tác giả
field-photoPlace = Địa điểm chụp
field-photoTime = Thời gian chụp
field-colour = Màu sắc
field-filmSize = Cỡ phim, ảnh
field-recorder = Tác giả
field-recordPlace = Địa điểm ghi
field-recordDate = Thời gian ghi
field-playTime = Thời lượng
field-quality = Chất lượng
field-language = Ngôn ngữ
field-keyword = Từ khóa
field-description = Ghi chú
field-autograph = Bút tích
field-docAttached = Tài liệu đi kèm
field-source = Nguồn gốc
field-maintenance = Thời hạn lưu trữ
field-confidenceLevel = Mức độ tin cậy
field-format = Tình trạng vật lý
field-inforSign = Ký hiệu thông tin
field-docId = Mã định danh tài liệu
field-archivesNumber = Số lưu trữ
field-paperFileCode = Mã hồ sơ giấy
field-process = Có quy trình xử lý
field-riskRecovery = Chế độ dự phòng
field-riskRecoveryStatus = Tình trạng dự phòng
