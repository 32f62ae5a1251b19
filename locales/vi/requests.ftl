## The basket

basket = Tài liệu đã chọn
basket-empty = Bạn chưa chọn tài liệu nào. Hãy tra cứu rồi bấm “Chọn” bên cạnh tài liệu bạn cần.
basket-chosen = Tài liệu bạn cần
basket-remove = Bỏ chọn
basket-find-more = Tìm thêm tài liệu
basket-send = Yêu cầu của bạn
basket-submit = Gửi yêu cầu
basket-sign-in = Hãy đăng nhập để gửi yêu cầu. Các tài liệu đã chọn vẫn được giữ nguyên.
summary-documents = Số lượng
summary-conditional = { $count } tài liệu cần người có thẩm quyền cho phép
summary-due = Có kết quả chậm nhất
label-purpose = Mục đích sử dụng
label-purpose_text = Lý do cần tài liệu
label-proof = Giấy tờ kèm theo
hint-purpose_text = Ví dụ: bổ sung hồ sơ hưởng chế độ hưu trí. Lý do rõ ràng giúp việc xét duyệt nhanh hơn.
hint-priority_claim = Để được miễn hoặc giảm phí, bạn hãy đính kèm giấy tờ chứng minh.
hint-proof = Giấy giới thiệu, giấy tờ chứng minh ưu tiên. Tối đa 5 tệp PDF hoặc ảnh chụp, mỗi tệp không quá 10 MB.
hint-proof_again = Nếu bạn đã chọn tệp, xin hãy chọn lại.
done-submitted = Yêu cầu của bạn đã được tiếp nhận.

## A request

my-requests = Yêu cầu của tôi
requests-none = Bạn chưa gửi yêu cầu nào. Hãy bắt đầu bằng việc tra cứu tài liệu.
request-heading = Yêu cầu { $code }
request-sent = Gửi lúc { $at }
request-due = Hạn giải quyết: { $date }
request-particulars = Nội dung yêu cầu
request-no-items = Yêu cầu này không còn tài liệu nào có thể phục vụ. Bạn hãy liên hệ cơ quan lưu trữ nếu cần hỗ trợ.
status-to_pay = Chờ nộp phí
status-readable = Đã được chấp thuận
status-waiting = Đang chờ xét duyệt
status-closed = Đã kết thúc
next-to_pay = Bạn cần nộp { $amount }; nếu nộp tại quầy, hãy báo mã yêu cầu { $code }. Tài liệu được mở ngay khi cơ quan lưu trữ nhận được tiền.
next-readable = Các tài liệu được duyệt và thời hạn sử dụng có ở bên dưới.
next-waiting = Bạn sẽ nhận được thông báo kết quả, chậm nhất là ngày { $due }.
next-closed = Nếu còn cần tài liệu, bạn hãy gửi yêu cầu mới.
status-refused = Không được duyệt
next-refused = Lý do được ghi bên dưới. Nếu cần hỏi thêm, bạn hãy nhắn ở mục “Trao đổi”.
next-printing = Bản sao giấy đang được chuẩn bị. Bạn sẽ nhận được thông báo khi in xong hoặc đã gửi.
next-ready = Hãy mang giấy tờ tùy thân đến cơ quan lưu trữ và báo mã { $code } để nhận bản sao.
next-drafting = Cơ quan lưu trữ đang soạn kết quả và sẽ báo cho bạn khi xong.
copy-valid-until = Bản sao có giá trị đến hết ngày { $date }.
files-hand-in = Khi nộp cho cơ quan khác, hãy gửi chính tệp này. Bản in ra hoặc tệp đã lưu lại bằng phần mềm khác không còn chữ ký số.
state-pending = Chờ viên chức lưu trữ xét
state-referred = Chờ người có thẩm quyền quyết định
state-approved = Đã duyệt, chờ nộp phí
state-active = Được sử dụng
state-served = Đã phục vụ tại chỗ
state-refused = Không được duyệt
state-cancelled = Đã rút khỏi yêu cầu
state-lapsed = Hết hạn do chưa nộp phí
state-expired = Đã hết thời hạn sử dụng
state-suspended = Tạm dừng sử dụng
read = Đọc
read-until = Thời hạn sử dụng đến hết ngày { $date }
on-site-until = Sử dụng tại phòng đọc của cơ quan lưu trữ đến hết ngày { $date }
item-reason = Lý do: { $text }
item-note = Ghi chú: { $text }
item-opinion = Ý kiến của viên chức lưu trữ: { $text }
cancel-offer = Tôi không cần các tài liệu này nữa
cancel-submit = Rút các tài liệu đã đánh dấu khỏi yêu cầu
done-cancelled = Đã rút các tài liệu bạn đánh dấu khỏi yêu cầu.
proof-offer = Bổ sung giấy tờ
proof-submit = Gửi giấy tờ
done-attached = Đã nhận giấy tờ bổ sung.
claim-open = Chưa xét
claim-accepted = Đã chấp nhận
claim-rejected = Không chấp nhận

## Fees

fees = Phí sử dụng
fee-none = Không thu phí
fee-example = Mức phí chỉ là ví dụ, không phải biểu phí chính thức.
counter-place = Nơi nộp phí: { $place }
invoice-heading = Thông báo phí { $number }
invoice-unpaid = Chưa nộp
invoice-paid = Đã nộp
invoice-void = Hết hiệu lực
invoice-reading = Phí sử dụng tài liệu
invoice-reduction = giảm { $percent }%
invoice-total = Tổng cộng
invoice-due = Hạn nộp: hết ngày { $date }.
unit-dossier = { $count } hồ sơ
unit-document = { $count } tài liệu
unit-minute = { $count } phút

## The timeline

timeline = Quá trình giải quyết
event-submitted =
    { $n ->
        [0] Gửi yêu cầu
       *[other] Gửi yêu cầu đối với { $count } tài liệu
    }
event-proof_added = Bổ sung giấy tờ
event-priority_accepted = Chấp nhận đối tượng ưu tiên
event-priority_rejected = Không chấp nhận đối tượng ưu tiên
event-approved = Duyệt { $count } tài liệu
event-refused = Từ chối { $count } tài liệu
event-referred = Trình người có thẩm quyền { $count } tài liệu
event-invoiced = Lập thông báo phí { $invoice }
event-voided = Thông báo phí { $invoice } hết hiệu lực
event-paid = Đã thu phí theo thông báo { $invoice }
event-opened = Mở quyền sử dụng { $count } tài liệu
event-served = Giao hoặc phục vụ tại chỗ { $count } tài liệu
event-cancelled =
    { $n ->
        [0] Độc giả rút yêu cầu
       *[other] Độc giả rút yêu cầu đối với { $count } tài liệu
    }
event-ended = Hết thời hạn đối với { $count } tài liệu

## The viewer

viewer-back = Quay lại yêu cầu
viewer-page = Trang
viewer-thumbnails = Danh sách trang
viewer-zoom-in = Phóng to
viewer-zoom-out = Thu nhỏ
viewer-rotate = Xoay trang
viewer-previous-document = Tài liệu trước
viewer-next-document = Tài liệu sau
viewer-failed = Không tải được trang này.
viewer-keys = Phím mũi tên trái, phải để lật trang; dấu cộng, dấu trừ để phóng to, thu nhỏ; R để xoay; T để mở danh sách trang; F để tìm chữ; N, P để sang tài liệu sau, tài liệu trước.
fee-may-fall = Đề nghị ưu tiên của bạn sẽ được xét trước khi thu phí, nên số tiền này có thể được miễn hoặc giảm.
error-approved_on_site = Tài liệu này được duyệt để đọc tại cơ quan lưu trữ. Muốn đọc trực tuyến, bạn hãy gửi yêu cầu mới.
event-copy_barred = Bản sao bị chặn vì tệp gốc đã thay đổi
event-login_changed = Cán bộ đã đổi cách đăng nhập của độc giả
next-under_review = VNPAY đã trừ tiền và đang kiểm tra giao dịch của bạn. Bạn đừng nộp lại; cơ quan lưu trữ sẽ báo kết quả.
grants-heading = Bạn đang được đọc
grants-until = Theo yêu cầu { $code }, đến hết ngày { $date }
grants-about = Yêu cầu đọc lại trong thời hạn này không mất phí và không kéo dài thời hạn.
login-changed-warning = Sau khi yêu cầu được gửi, cán bộ đã đổi địa chỉ đăng nhập hoặc cấp lại mật khẩu cho độc giả này. Hãy xác minh với chính độc giả trước khi duyệt tài liệu sử dụng có điều kiện.
login-changed-tag = Đã đổi cách đăng nhập
request-newer = Yêu cầu vừa có thay đổi. Nội dung bạn đang nhập vẫn được giữ nguyên; gửi xong, bạn sẽ thấy tình trạng mới.
