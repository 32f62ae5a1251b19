## Queues and claims

only-all = Tất cả
only-mine = Tôi phụ trách
only-unclaimed = Chưa ai nhận
only-overdue = Quá hạn
only-read = Đọc
only-copy = Bản sao
claim-request = Nhận phụ trách
claim-take-over = Nhận thay
claim-release = Thôi phụ trách
claimed-by = Phụ trách: { $name }
error-claimed_by_other = { $name } đang phụ trách yêu cầu { $code }. Nếu cần xét, bạn hãy nhận thay trước.

## Reminders

subject-due_today = Hôm nay là hạn giải quyết yêu cầu { $code }
notice-due_today = Yêu cầu { $code } còn tài liệu chờ bạn quyết định. Hạn giải quyết là hết ngày { $due }.
subject-overdue = Yêu cầu { $code } đã quá hạn
notice-overdue = Yêu cầu { $code } có hạn giải quyết là ngày { $due } và vẫn còn tài liệu chờ bạn quyết định.
subject-ending = Yêu cầu { $code } sắp hết thời hạn
notice-ending = Các tài liệu sau trong yêu cầu { $code } sắp hết thời hạn. Bạn hãy nộp phí (nếu còn) rồi đọc hoặc tải về trước khi hết hạn.

## Questions and answers

messages = Trao đổi
label-message = Tin nhắn
message-to-staff = Hỏi hoặc trả lời cơ quan lưu trữ
message-to-reader = Hỏi hoặc trả lời độc giả
message-send = Gửi tin nhắn
done-message_sent = Đã gửi tin nhắn.
reader-wrote = Độc giả có tin nhắn
staff-wrote = Đã nhắn độc giả
subject-message = Có tin nhắn về yêu cầu { $code }
notice-message = Yêu cầu { $code } có tin nhắn mới. Bạn hãy mở yêu cầu để đọc và trả lời.

## Official letters

letter = Văn bản của người có thẩm quyền
letter-of = Số { $number } ngày { $date }, { $signer }
letter-offer = Ghi nhận văn bản trả lời của người có thẩm quyền
label-letter_number = Số, ký hiệu văn bản
label-letter_date = Ngày ký
label-letter_signer = Người ký và chức vụ
label-letter_reason = Lý do không cho phép
label-letter_days = Số ngày được đọc, tải
hint-letter_date = Ngày/tháng/năm. Thời hạn sử dụng được tính từ ngày này.
letter-scan = Bản quét văn bản (độc giả không xem được)
letter-silent = Văn bản không đề cập
letter-approve = Cho phép
letter-refuse = Không cho phép
letter-submit = Ghi nhận văn bản
done-letter_recorded = Đã ghi nhận văn bản và thông báo cho độc giả.
event-letter_recorded = Ghi nhận văn bản của người có thẩm quyền
invalid-letter_date = Ngày ký cần ghi đủ ngày/tháng/năm, trong khoảng từ ngày gửi yêu cầu đến hôm nay.
invalid-period_over = Tính từ ngày ký thì thời hạn sử dụng đã hết; cần có văn bản mới.
subject-letter_recorded = Đã ghi nhận văn bản về yêu cầu { $code }
notice-letter_recorded = Viên chức lưu trữ đã ghi nhận quyết định bằng văn bản của người có thẩm quyền đối với yêu cầu { $code }. Bạn có thể xem bản quét tại trang của yêu cầu.

## The counter

desk-readers = Độc giả
readers-find = Họ tên, mã tài khoản, điện thoại hoặc thư điện tử
readers-none = Không tìm thấy độc giả nào.
reader-no-requests = Độc giả chưa có yêu cầu nào.
reader-add = Lập tài khoản tại quầy
reader-add-lead = Hãy đối chiếu với giấy tờ tùy thân. Tài khoản có hiệu lực ngay; độc giả tự đặt mật khẩu.
reader-correct-lead = Chỉ sửa khi đã xem giấy tờ của độc giả. Nếu đổi thư điện tử hoặc số điện thoại dùng để đăng nhập, độc giả sẽ phải đặt lại mật khẩu.
hint-counter_phone = Bắt buộc nếu độc giả không có thư điện tử.
consent-at-counter = Độc giả đã đọc hoặc nghe đọc nội dung trên và đồng ý.
invalid-consent_at_counter = Chỉ lập được tài khoản khi độc giả đồng ý cho xử lý thông tin.
done-invited = Đã lập tài khoản và gửi đường dẫn đặt mật khẩu qua thư điện tử.
subject-invited = Tài khoản của bạn đã được lập
notice-invited = Mã tài khoản của bạn là { $number }. Hãy mở đường dẫn dưới đây trong vòng 7 ngày để đặt mật khẩu.
slip = Phiếu tài khoản độc giả
slip-lead = Quét mã bằng điện thoại trong vòng 7 ngày để tự đặt mật khẩu, rồi đăng nhập bằng số điện thoại. Mã chỉ dùng được một lần; đừng đưa cho người khác.
slip-qr = Mã QR để đặt mật khẩu
slip-print = Hãy in trang này hoặc để độc giả quét mã ngay.
slip-back = Mở trang của độc giả
slip-again = Cấp phiếu đặt lại mật khẩu
error-link_by_mail = Chỉ cấp phiếu cho độc giả đang hoạt động và không có thư điện tử. Người có thư điện tử hãy dùng mục “Quên mật khẩu”.
subject-link_issued = Đã cấp phiếu đặt lại mật khẩu
notice-link_issued = Viên chức lưu trữ vừa cấp phiếu đặt lại mật khẩu cho tài khoản của bạn. Nếu bạn không đề nghị việc này, hãy báo ngay cho cơ quan lưu trữ.
counter-request-how = Để lập yêu cầu hộ, hãy chọn tài liệu rồi điền { $number } vào ô “Lập hộ độc giả” khi gửi.
label-reader = Lập hộ độc giả
hint-reader = Mã tài khoản, thư điện tử hoặc số điện thoại của người đến quầy.
invalid-no_reader = Không có độc giả đang hoạt động nào như vậy; hãy thử bằng mã tài khoản.
entered-at-counter = Lập tại quầy

## The calendar

admin-calendar = Lịch làm việc
calendar-lead = Hạn giải quyết được tính theo các ngày từ thứ Hai đến thứ Sáu, trừ những ngoại lệ dưới đây. Hãy đối chiếu với lịch nghỉ được công bố hằng năm.
calendar-none = Chưa có ngày nghỉ hay ngày làm bù nào.
calendar-empty-year = Chưa có ngày nghỉ nào của năm { $year }.
calendar-add = Thêm ngày nghỉ hoặc ngày làm bù
label-first_day = Từ ngày
label-last_day = Đến ngày
label-day_kind = Loại ngày
day-off = Ngày nghỉ
day-working = Ngày làm bù
invalid-day_span = Ngày kết thúc không được trước ngày bắt đầu, và mỗi lần chỉ nhập tối đa { $limit } ngày.
done-calendar_saved = Đã lưu và tính lại hạn của những việc đang chờ.
label-day = Ngày
