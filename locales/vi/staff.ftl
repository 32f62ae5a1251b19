## The desk

desk = Bàn làm việc
desk-queues = Các danh sách công việc
desk-lookup = Mã yêu cầu hoặc độc giả
desk-open = Mở
desk-accounts = Cấp tài khoản
desk-files = Tệp cần kiểm tra
desk-files-lead = Các tệp này được lưu nguyên vẹn nhưng không hiển thị được. Độc giả không phải trả phí đọc cho chúng.
desk-files-none = Không có tệp nào cần kiểm tra.
queue-pending = Chờ xét duyệt
queue-referred = Chờ người có thẩm quyền
queue-unpaid = Chờ nộp phí
queue-on_site = Giao trực tiếp
queue-empty = Không có việc nào đang chờ.
queue-no-match = Không có yêu cầu nào khớp với bộ lọc này.
queue-longer = Hiện 100 yêu cầu mỗi trang
column-wanted = Tài liệu và mục đích
desk-next = Yêu cầu tiếp theo
claim-first = Hãy xét ưu tiên trước khi thu phí.
done-invited_outbox = Đã lập tài khoản. Vì chưa cài đặt máy chủ thư, quản trị viên cần chuyển cho người này đường dẫn đặt mật khẩu trong “Hộp thư đi”.
column-code = Mã yêu cầu
column-due = Hạn
column-conditional = Có điều kiện
column-amount = Phải nộp
overdue = Quá hạn
select-all = Chọn tất cả
approve-selected = Duyệt các yêu cầu đã chọn
approve-about-pending = Duyệt mọi tài liệu công khai, thời hạn 15 ngày. Tài liệu có điều kiện vẫn chờ ý kiến của bạn.
approve-about-referred = Cho phép sử dụng mọi tài liệu đã được trình, thời hạn 15 ngày.
preview = Xem
decide-reason = Lý do (bắt buộc khi từ chối; độc giả sẽ đọc được)
decide-opinion = Ý kiến trình người có thẩm quyền (độc giả không đọc được)
decide-approve = Duyệt
decide-refuse = Từ chối
decide-refer = Trình người có thẩm quyền
label-days = Số ngày được đọc, tải
label-reason = Lý do
done-approve = Đã duyệt và thông báo cho độc giả.
done-refuse = Đã từ chối và thông báo cho độc giả.
done-refer = Đã trình người có thẩm quyền.
payment-confirm = Xác nhận đã thu { $amount } tại quầy
done-paid = Đã ghi nhận khoản thu và mở tài liệu cho độc giả.
hand-over = Xác nhận đã phục vụ tại chỗ
claim-tag = Chờ xét ưu tiên
claim-accept = Chấp nhận ưu tiên
claim-reject = Không chấp nhận
account-issue = Cấp tài khoản
done-account_issued = Đã cấp tài khoản và thông báo cho độc giả.
done-account_refused = Đã từ chối đăng ký và thông báo cho người đăng ký.

## Changing access

access-change = Đổi chế độ sử dụng
access-change-lead = Thay đổi có hiệu lực ngay, kể cả với độc giả đang đọc, và áp dụng cho mọi tài liệu bên trong. Chỉ người có thẩm quyền mới bỏ được chế độ mật.
label-code = Mã lưu trữ
hint-code = Mã của phông, hồ sơ hoặc tài liệu. Hãy ghi lại mã này: sau khi ẩn, chỉ tìm lại được bằng mã.
label-mode = Chế độ sử dụng
label-withheld = Thông tin mô tả
unchanged = Giữ nguyên
withheld-yes = Rút khỏi phòng đọc: ẩn cả mô tả lẫn nội dung
withheld-no = Hiển thị trở lại
done-access_open = Đã lưu. Chế độ hiện tại: công khai.
done-access_conditional = Đã lưu. Chế độ hiện tại, tính cả hồ sơ và phông chứa nó: sử dụng có điều kiện.
done-access_hidden = Đã lưu. Phòng đọc hiện không hiển thị nội dung mang mã này, do chế độ của chính nó hoặc của hồ sơ, phông chứa nó.

## Administration

admin = Quản trị
admin-overview = Tình trạng
admin-tariffs = Biểu phí
admin-outbox = Hộp thư đi
admin-database = Cơ sở dữ liệu
admin-storage = Nơi lưu tệp
admin-folder = Thư mục trên máy chủ
admin-mail = Gửi thư
admin-no-smtp = Chưa cài đặt máy chủ thư; thư được giữ trong hộp thư đi
admin-index = Chỉ mục tìm kiếm
admin-index-current = Đã cập nhật
admin-index-behind = Đang cập nhật; còn { $count } thay đổi
admin-jobs = Tác vụ gặp lỗi
admin-jobs-none = Không có tác vụ nào gặp lỗi.
job-send_mail = Gửi thư
job-delete_reading_copy = Xóa bản dành cho người sử dụng
job-attempts = Đã thử { $count } lần; lần tiếp theo lúc { $at }
done-retrying = Tác vụ sẽ được chạy lại ngay.
outbox-lead = Khi chưa cài đặt máy chủ thư, thư được giữ tại đây và không đến tay người nhận. Đường dẫn trong thư chỉ được chuyển cho đúng người nhận.
outbox-empty = Hộp thư đi đang trống.
tariff-none = Chưa có biểu phí nào có hiệu lực, nên không thu phí.
tariff-since = Áp dụng từ ngày { $date }.
tariff-in-force = Đang áp dụng
tariff-add = Thêm biểu phí
tariff-lead = Biểu phí mới áp dụng cho các đợt duyệt từ ngày có hiệu lực; các thông báo phí đã lập không thay đổi. Đơn vị tính là đồng.
label-effective_from = Ngày có hiệu lực
label-per_dossier = Phí một hồ sơ
label-per_document = Phí một tài liệu lẻ
label-per_minute = Phí một phút ghi âm, ghi hình
label-basis = Căn cứ
hint-date = Ngày/tháng/năm, ví dụ 01/07/2027.
hint-basis = Số và ngày của văn bản quy định mức phí.
## Taking in holdings

desk-deliveries = Nhập tài liệu
deliveries-lead = Tải lên gói tin (ZIP, tar), công cụ tra cứu EAD, hoặc bảng tính cùng các tệp số hóa. Hệ thống kiểm tra và cho bạn xem trước; chưa có gì được nhập cho đến khi bạn xác nhận.
deliveries-template = Tải bảng tính mẫu
deliveries-past = Các lần nhập
deliveries-none = Chưa có lần nhập nào.
label-delivered = Tệp
hint-delivered = Có thể chọn nhiều tệp. Nếu các tệp số hóa nằm trong nhiều thư mục, hãy nén chúng cùng bảng tính thành một tệp ZIP.
label-blank_mode = Khi hồ sơ không ghi chế độ sử dụng
label-replace = Thay thế hồ sơ cùng mã đã được nhập từ gói tin khác
delivery-upload = Tải lên và kiểm tra
delivery-uploading = Đang tải lên
delivery-upload-failed = Chưa tải lên được. Bạn hãy kiểm tra kết nối và dung lượng tệp rồi thử lại.
delivery-number = Lần nhập số { $id }
delivery-more-files = và { $count } tệp khác
delivery-watched = từ thư mục theo dõi
delivery_state-checking = Đang kiểm tra
delivery_state-checked = Chờ xác nhận
delivery_state-importing = Đang nhập
delivery_state-done = Đã xong
delivery_state-discarded = Đã hủy
delivery-running = Bạn có thể rời trang này; công việc vẫn tiếp tục.
delivery-refresh = Xem tiến độ mới nhất
delivery-confirm = Xác nhận nhập
delivery-discard = Hủy lần nhập này
delivery-nothing = Không có gì mới để nhập. Hãy sửa các lỗi được nêu (nếu có) rồi tải lên lại.
delivery-report = Tải báo cáo
delivery-more-findings = Còn { $count } dòng nữa trong báo cáo tải về.
delivery-warning = Lưu ý
delivery-error = Lỗi
delivery-documents = Số tài liệu: { $count }
outcome-imported = Đã nhập
outcome-replaced = Đã thay bản cũ
outcome-would_import = Sẽ được nhập
outcome-would_replace = Sẽ thay bản cũ
outcome-unchanged = Đã có, không thay đổi
outcome-packed = Đã đóng gói
outcome-refused = Bị từ chối
done-delivery_discarded = Đã hủy lần nhập và xóa các tệp tải lên.
error-delivery_moved_on = Lần nhập này không còn chờ xác nhận.
error-scanner_down = Hiện chưa quét được vi-rút nên chưa nhận tệp. Bạn hãy thử lại sau.
invalid-infected = Trình quét vi-rút không chấp nhận tệp này.
template-guide =
    Mỗi dòng là một tài liệu. Các cột màu vàng mô tả hồ sơ; chỉ cần điền ở dòng đầu tiên của mỗi hồ sơ.
    Mã hồ sơ: nếu để trống, hệ thống lấy từ tên tệp (mã hồ sơ.số thứ tự.pdf) hoặc ghép từ phông, mục lục, hộp và số hồ sơ.
    Ngày tháng ghi theo dạng 05/03/2010, 03/2010 hoặc 2010.
    Hồ sơ để trống chế độ sử dụng được coi là sử dụng có điều kiện. Tài liệu để trống thì theo hồ sơ.
    Đường dẫn file: tên tệp số hóa, kèm thư mục nếu có. Tệp đính kèm ghi tiếp sau dấu chấm phẩy. Để trống nếu tài liệu chưa số hóa.
    Có thể đổi thứ tự các cột và xóa cột không dùng.

## Describing

describe = Sửa thông tin mô tả
describe-lead = Nội dung bạn sửa được giữ nguyên khi gói tin được nhập lại, trừ trường mà chính gói tin thay đổi.
describe-back = Quay lại
hint-record_date = Ví dụ 05/03/2010, 03/2010, 1954 - 1975, khoảng 1930 hoặc Bảo Đại năm thứ 5.
invalid-record_date = { $label }: không nhận ra thời gian này. Hãy ghi ngày/tháng/năm, năm hoặc khoảng năm.
rare = Tài liệu quý, hiếm
label-inside = Khi chọn công khai hoặc đặt ngày mở: áp dụng cho cả các hồ sơ, tài liệu sử dụng có điều kiện ở bên trong
withdrawn-list = Đã rút khỏi phòng đọc gần đây
field-fondsState = Loại phông
field-series = Thuộc nhóm
field-extent = Khối lượng
field-history = Lịch sử đơn vị hình thành phông và lịch sử phông
field-arrangement = Phương án hệ thống hóa
field-terms = Điều kiện sử dụng
hint-names = Nếu có nhiều tên, hãy ngăn cách bằng dấu chấm phẩy.

approve-partly = Đã duyệt { $approved } tài liệu. Có { $skipped } yêu cầu chưa duyệt được:
error-too_many_approvals = Mỗi lần chỉ duyệt được tối đa { $limit } yêu cầu.
preview-recording = Đây là tệp gốc, chưa in tên người đọc. Nếu trình duyệt không phát được, hãy
preview-recording-file = mở tệp
job-carry_access = Cập nhật chế độ sử dụng cho toàn bộ phông lớn
desk-tools = Danh sách khác và công cụ
