## Roles

role-reader = Độc giả
role-archivist = Viên chức lưu trữ
role-authority = Người có thẩm quyền
role-admin = Quản trị viên

## Registration

register = Đăng ký
register-heading = Đăng ký tài khoản độc giả
register-lead = Bạn cần có tài khoản để đọc hoặc xin bản sao tài liệu. Cơ quan lưu trữ cấp tài khoản trong 1 ngày làm việc.
register-consent = Tôi đồng ý để { $archive } lưu giữ và sử dụng các thông tin trên nhằm cấp tài khoản, giải quyết yêu cầu và ghi sổ việc tôi sử dụng tài liệu.
register-submit = Gửi đăng ký
register-have-account = Tôi đã có tài khoản
done-registered = Chúng tôi đã gửi thư điện tử (email) cho bạn. Hãy mở đường dẫn trong thư trong vòng 3 ngày để xác nhận đăng ký. Nếu không thấy thư, hãy xem mục Thư rác.
done-registered_by_phone = Đã nhận đăng ký của bạn. Hãy đăng nhập bằng số điện thoại để theo dõi việc cấp tài khoản.
label-name = Họ và tên
label-id_kind = Loại giấy tờ tùy thân
label-id_number = Số giấy tờ tùy thân
label-email = Thư điện tử
label-phone = Số điện thoại
label-password = Mật khẩu
label-current_password = Mật khẩu hiện tại
label-workplace = Cơ quan công tác
label-priority = Đối tượng ưu tiên
label-note = Ghi chú
label-consent = Sự đồng ý
identity-citizen = Số định danh cá nhân (căn cước)
identity-other = Hộ chiếu hoặc giấy tờ khác
priority-none = Không thuộc diện ưu tiên
hint-id_number = Số định danh cá nhân gồm 12 chữ số, in trên thẻ căn cước.
hint-email = Dùng để đăng nhập và nhận thông báo. Nếu không có, bạn chỉ cần điền số điện thoại.
hint-phone = Bắt buộc nếu bạn không có thư điện tử.
hint-priority = Một số đối tượng được miễn hoặc giảm phí.
hint-new_password = Chọn mật khẩu mới có ít nhất 8 ký tự.
show-password = Hiện mật khẩu
confirm-heading = Xác nhận đăng ký
confirm-lead = Hãy nhập mật khẩu bạn đã chọn khi đăng ký.
confirm-submit = Xác nhận
confirm-forgot = Quên mật khẩu? Hãy đăng ký lại
done-confirmed = Địa chỉ thư điện tử của bạn đã được xác nhận.

## Signing in

sign-in = Đăng nhập
sign-out = Đăng xuất
done-signed_out = Bạn đã đăng xuất.
label-login = Thư điện tử, mã tài khoản hoặc số điện thoại
hint-login = Mã tài khoản độc giả có dạng DG000123. Số điện thoại chỉ dùng được nếu tài khoản không có thư điện tử.
link-again = Nhận đường dẫn mới
hint-confirm_change = Nhập mật khẩu để xác nhận thay đổi.
label-new_password = Mật khẩu mới
login-no-account = Bạn chưa có tài khoản?
forgot-heading = Quên mật khẩu
forgot-lead = Chúng tôi sẽ gửi cho bạn đường dẫn để đặt mật khẩu mới. Nếu bạn chưa xác nhận đăng ký, chúng tôi sẽ gửi lại thư xác nhận.
forgot-submit = Gửi đường dẫn
forgot-no-email = Nếu tài khoản không có thư điện tử, bạn hãy mang giấy tờ tùy thân đến cơ quan lưu trữ để được cấp lại mật khẩu.
done-link_sent = Nếu địa chỉ này đã đăng ký tài khoản, bạn sẽ nhận được thư trong ít phút.
reset-heading = Đặt mật khẩu mới
reset-submit = Lưu mật khẩu
done-password_set = Đã lưu mật khẩu. Mời bạn đăng nhập.

## One's own account

account-heading = Tài khoản của tôi
account-number = Mã tài khoản
account-consented = Đồng ý xử lý dữ liệu lúc
account-waiting = Đăng ký của bạn đang chờ cấp tài khoản, chậm nhất là ngày { $due }. Trong lúc chờ, bạn vẫn có thể tra cứu và chọn sẵn tài liệu.
account-refused = Đăng ký của bạn không được chấp nhận. Bạn có thể xem lý do trong thông báo rồi đăng ký lại.
password-change = Đổi mật khẩu
done-password_changed = Đã đổi mật khẩu. Các thiết bị khác đã bị đăng xuất.
mail-language = Ngôn ngữ của thư gửi cho bạn
