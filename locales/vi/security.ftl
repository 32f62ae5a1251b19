## One's own security

security = Mật khẩu và bảo mật
owes-password = Trước khi làm việc, bạn cần đổi sang mật khẩu có đủ chữ thường, chữ hoa, chữ số và ký tự đặc biệt.
owes-second-factor = Trước khi làm việc, bạn cần bật xác thực hai bước.
no-password-yet = Tôi chưa có hoặc quên mật khẩu
error-secure_first = Tài khoản cán bộ cần có mật khẩu mạnh và xác thực hai bước trước khi làm việc khác.
invalid-weak_password = Mật khẩu của cán bộ cần có đủ chữ thường, chữ hoa, chữ số và ký tự đặc biệt.
second-factor = Xác thực hai bước
second-factor-lead = Khi đăng nhập, ngoài mật khẩu bạn sẽ nhập thêm mã 6 chữ số từ ứng dụng xác thực trên điện thoại.
second-factor-set-up = Thiết lập
second-factor-scan = Quét mã bằng ứng dụng xác thực, hoặc gõ dãy ký tự bên dưới vào ứng dụng.
second-factor-qr = Mã QR cho ứng dụng xác thực
second-factor-on = Bật xác thực hai bước
second-factor-off = Tắt xác thực hai bước
second-factor-is-on = Đang bật. Số mã dự phòng còn lại: { $count }.
second-factor-replace = Tắt, hoặc thiết lập lại để đổi điện thoại và nhận mã dự phòng mới
label-otp = Mã xác thực hai bước
label-otp_password = Mật khẩu của bạn
hint-otp = 6 chữ số đang hiện trong ứng dụng.
hint-otp_or_recovery = 6 chữ số đang hiện trong ứng dụng xác thực, hoặc một mã dự phòng.
invalid-wrong_code = Mã không đúng hoặc đã được dùng. Hãy chờ mã mới và kiểm tra giờ của điện thoại.
error-code_needed = Tài khoản này cần thêm mã xác thực hai bước (otp).
error-code_too_late = Đã quá thời gian nhập mã. Bạn hãy đăng nhập lại.
error-second_factor_on = Xác thực hai bước đã được bật rồi.
secrets-recovery = Mã dự phòng
secrets-about-recovery = Hãy in hoặc chép lại và cất ở nơi an toàn: các mã này chỉ hiện một lần. Khi không có điện thoại, mỗi mã dùng được cho một lần đăng nhập.
secrets-token = Mã truy cập API
secrets-about-token = Hãy chép lại ngay: mã chỉ hiện một lần. Ai có mã này đều dùng được tài khoản của bạn.
secrets-kept = Tôi đã lưu lại
sessions = Thiết bị đang đăng nhập và mã truy cập
session-browser = Trình duyệt
session-api = Mã truy cập API
session-times = Từ { $since }; dùng gần nhất khoảng { $used }; hết hạn ngày { $until }
session-current = Thiết bị này
session-end = Chấm dứt
done-session_ended = Đã chấm dứt phiên đăng nhập hoặc mã truy cập đó.
token-offer = Tạo mã truy cập cho chương trình khác
token-make = Tạo mã truy cập
label-token_name = Tên gợi nhớ
label-token_password = Mật khẩu của bạn
subject-second_factor_on = Đã bật xác thực hai bước
notice-second_factor_on = Xác thực hai bước vừa được bật cho tài khoản của bạn. Nếu không phải bạn bật, hãy báo ngay cho cơ quan lưu trữ.
subject-second_factor_off = Đã tắt xác thực hai bước
notice-second_factor_off = Xác thực hai bước của tài khoản vừa được tắt. Nếu bạn không đề nghị việc này, hãy đổi mật khẩu và báo ngay cho cơ quan lưu trữ.

## OpenID Connect

login-oidc = Đăng nhập bằng { $name }
error-oidc_failed = Chưa đăng nhập được qua hệ thống bên ngoài. Bạn hãy thử lại hoặc dùng mật khẩu.
error-use_provider = Tài khoản này xác thực hai bước qua hệ thống bên ngoài. Bạn hãy đăng xuất rồi đăng nhập bằng hệ thống đó.
error-oidc_no_account = Không có tài khoản nào đang dùng được ứng với địa chỉ thư điện tử đã xác minh của bạn. Bạn hãy đăng ký hoặc dùng mật khẩu.

## Personal data

profile = Thông tin cá nhân
profile-correct = Sửa thông tin
profile-lead = Họ tên, giấy tờ tùy thân, thư điện tử và số điện thoại chỉ thay đổi sau khi viên chức lưu trữ kiểm tra. Các mục khác được lưu ngay.
export = Tải dữ liệu của tôi
export-lead = Một tệp JSON gồm thông tin tài khoản, các yêu cầu, khoản phí, thông báo và hoạt động của bạn.
erasure-lead = Tài khoản sẽ bị đóng; giấy tờ, thông tin liên hệ và tin nhắn của bạn bị xóa. Nếu bạn từng gửi yêu cầu, sổ độc giả, sổ phục vụ, sổ thu phí và nhật ký vẫn giữ họ tên, mã tài khoản, nội dung chuyển khoản, địa chỉ mạng khi đăng nhập và việc bạn đã sử dụng tài liệu nào.
erasure-ask = Gửi đề nghị xóa
erasure-final = Việc xóa không thể hoàn tác.
label-erasure_password = Mật khẩu của bạn
petition-correction = Đề nghị sửa thông tin
petition-erasure = Đề nghị xóa dữ liệu
petition-waits = đã gửi lúc { $at }, đang chờ viên chức lưu trữ xem xét.
petition-new = Thông tin mới
petition-grant = Chấp nhận đề nghị
petition-withdraw = Rút đề nghị
error-other_petition = Bạn đang có một đề nghị khác chờ xem xét. Hãy rút đề nghị đó trước.
subject-petition_filed = Đã nhận đề nghị về dữ liệu cá nhân
notice-petition_filed = Cơ quan lưu trữ đã nhận đề nghị sửa hoặc xóa dữ liệu của tài khoản này. Nếu không phải bạn gửi, hãy đổi mật khẩu và rút đề nghị ngay.
done-petition_sent = Đã gửi đề nghị đến cơ quan lưu trữ.
error-erasure_must_wait = Chưa xóa được vì độc giả còn yêu cầu đang giải quyết, đang trong thời hạn sử dụng hoặc còn tiền chưa được hoàn lại.
subject-petition_waiting = Có đề nghị về dữ liệu cá nhân
notice-petition_waiting = Có người đề nghị sửa hoặc xóa dữ liệu cá nhân của họ.
subject-corrected = Thông tin của bạn đã được sửa
notice-corrected = Cơ quan lưu trữ đã sửa thông tin tài khoản theo đề nghị của bạn. Nếu thư điện tử hoặc số điện thoại thay đổi, bạn hãy đăng nhập bằng thông tin mới.
subject-petition_refused = Đề nghị của bạn chưa được chấp nhận
notice-petition_refused = Cơ quan lưu trữ chưa chấp nhận đề nghị về dữ liệu cá nhân của bạn. Lý do: { $reason }

## Looking after accounts

admin-staff = Cán bộ
staff-add = Thêm cán bộ
staff-change = Thay đổi
staff-seen = được cấp hoặc dùng gần nhất ngày { $date }
hint-staff_email = Đường dẫn đặt mật khẩu sẽ được gửi đến địa chỉ này.
label-role = Vai trò
label-measure = Việc cần làm
standing-offer = Tạm khóa tài khoản hoặc gỡ xác thực hai bước
measure-suspend = Tạm khóa tài khoản
measure-restore = Mở lại tài khoản
measure-set_role = Đổi vai trò
measure-remove_second_factor = Gỡ xác thực hai bước
standing-unconfirmed = Chưa xác nhận
standing-waiting = Chờ cấp
standing-active = Đang hoạt động
standing-refused = Bị từ chối
standing-replaced = Đã đăng ký lại
standing-suspended = Tạm khóa
standing-erased = Đã xóa dữ liệu
standing-locked = Bị khóa do nhập sai
invalid-other_role = Hãy chọn một vai trò cán bộ khác với vai trò hiện tại.
error-own_account = Bạn không thể tự làm việc này với tài khoản của mình.
error-account_moved_on = Tài khoản không còn ở tình trạng cần thiết cho việc này; có thể người khác vừa xử lý.
error-account_suspended = Tài khoản của bạn đang bị tạm khóa. Hãy liên hệ cơ quan lưu trữ.
dormant-reason = không sử dụng trong { $days } ngày
subject-locked = Tài khoản bị khóa do nhập sai nhiều lần
notice-locked = Mật khẩu hoặc mã của bạn bị nhập sai nhiều lần nên tài khoản bị khóa đến { $reason }. Quản trị viên có thể mở lại sớm hơn.
subject-suspended = Tài khoản của bạn đã bị tạm khóa
notice-suspended = Cơ quan lưu trữ đã tạm khóa tài khoản của bạn. Lý do: { $reason }
subject-restored = Tài khoản của bạn đã được mở lại
notice-restored = Bạn có thể đăng nhập lại.
subject-role_changed = Vai trò của bạn đã thay đổi
notice-role_changed = Quản trị viên đã đổi vai trò của bạn. Bạn hãy đăng nhập lại.
