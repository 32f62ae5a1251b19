## The list, and the frame of a mail

notices = Thông báo
notices-none = Bạn chưa có thông báo nào.
notice-new = Mới
mail-greeting = Kính gửi { $name },
mail-closing = Trân trọng, { $archive }

## Accounts

subject-confirm_email = Xác nhận đăng ký tài khoản độc giả
notice-confirm_email = Để hoàn tất đăng ký, bạn hãy mở đường dẫn dưới đây trong vòng 3 ngày. Nếu bạn không đăng ký, xin bỏ qua thư này.
subject-reset_password = Đặt lại mật khẩu
notice-reset_password = Để đặt mật khẩu mới, bạn hãy mở đường dẫn dưới đây trong vòng 2 giờ. Nếu bạn không yêu cầu, xin bỏ qua thư này.
subject-already_registered = Địa chỉ này đã có tài khoản
notice-already_registered = Có người vừa đăng ký bằng địa chỉ của bạn, nhưng địa chỉ này đã có tài khoản nên không có gì thay đổi. Nếu quên mật khẩu, bạn có thể đặt lại tại đây.
subject-password_changed = Mật khẩu của bạn đã được đổi
notice-password_changed = Mật khẩu tài khoản của bạn vừa được đổi. Nếu không phải bạn đổi, hãy đặt lại mật khẩu ngay và báo cho cơ quan lưu trữ.
subject-account_waiting = Có đăng ký độc giả mới
notice-account_waiting = Một đăng ký đang chờ cấp tài khoản. Thời hạn giải quyết là 1 ngày làm việc.
subject-account_issued = Tài khoản độc giả của bạn đã được cấp
notice-account_issued = Mã tài khoản của bạn là { $number }. Từ bây giờ bạn có thể gửi yêu cầu đọc tài liệu.
subject-account_refused = Đăng ký của bạn không được chấp nhận
notice-account_refused = Cơ quan lưu trữ chưa thể cấp tài khoản cho bạn; bạn có thể đăng ký lại. Lý do: { $reason }

## Requests

subject-received = Đã tiếp nhận yêu cầu { $code }
notice-received = Cơ quan lưu trữ đã nhận yêu cầu { $code } và sẽ báo kết quả chậm nhất là ngày { $due }.
subject-waiting = Yêu cầu mới { $code }
notice-waiting = Yêu cầu { $code } đang chờ xét duyệt. Hạn giải quyết là ngày { $due }.
subject-referred = Yêu cầu { $code } cần bạn quyết định
notice-referred = Viên chức lưu trữ đã trình tài liệu sử dụng có điều kiện thuộc yêu cầu { $code }. Hạn giải quyết là ngày { $due }.
subject-decided = Kết quả xét duyệt yêu cầu { $code }
notice-decided = Yêu cầu { $code } của bạn đã được xem xét với kết quả như sau.
subject-priority_accepted = Đã chấp nhận ưu tiên cho yêu cầu { $code }
notice-priority_accepted = Bạn đã được xác nhận thuộc diện ưu tiên. Mức miễn, giảm (nếu có) được trừ vào phần phí chưa nộp.
subject-priority_rejected = Chưa chấp nhận ưu tiên cho yêu cầu { $code }
notice-priority_rejected = Giấy tờ hiện có chưa chứng minh được bạn thuộc diện ưu tiên. Bạn có thể bổ sung giấy tờ để được xét lại.
subject-paid = Đã thu phí yêu cầu { $code }
notice-paid = Cơ quan lưu trữ đã nhận khoản phí của bạn cho yêu cầu { $code }.
subject-cancelled = Đã rút nội dung trong yêu cầu { $code }
notice-cancelled = Theo đề nghị của bạn, các tài liệu sau đã được rút khỏi yêu cầu { $code }.
subject-served = Đã giao tài liệu theo yêu cầu { $code }
notice-served = Cơ quan lưu trữ đã ghi nhận việc phục vụ tại chỗ, giao hoặc gửi các tài liệu sau.
subject-ended = Yêu cầu { $code } đã hết thời hạn
notice-ended = Thời hạn sử dụng tài liệu trong yêu cầu { $code } đã hết. Nếu còn cần, bạn hãy gửi yêu cầu mới.
notice-more = và { $count } tài liệu khác
notice-fee = Phí phải nộp: { $amount }, theo thông báo phí { $invoice }, chậm nhất là ngày { $due }.
subject-proof_added = Yêu cầu { $code } có giấy tờ mới
notice-proof_added = Độc giả vừa bổ sung giấy tờ cho yêu cầu { $code }.
subject-restricted = Yêu cầu { $code } có thay đổi
notice-restricted = Cơ quan lưu trữ vừa thay đổi chế độ sử dụng của tài liệu đã duyệt trong yêu cầu { $code }, nên bạn tạm thời không sử dụng được. Bạn hãy xem tình trạng hiện tại của yêu cầu.
mail-rejected = Máy chủ thư đã từ chối thư gần nhất gửi tới địa chỉ này. Hãy liên hệ độc giả bằng cách khác và kiểm tra lại địa chỉ.
