## Outages

error-database_down = Phòng đọc tạm thời không kết nối được với cơ sở dữ liệu. Những gì đã được xác nhận vẫn còn nguyên. Vui lòng thử lại sau ít phút.
error-storage_down = Phòng đọc tạm thời không kết nối được với nơi lưu tệp. Vui lòng thử lại sau ít phút.
error-disk_full = Máy chủ đã hết dung lượng nên chưa ghi nhận được thao tác này. Những gì đã được xác nhận vẫn còn nguyên. Vui lòng thử lại sau.
error-file_withheld = Tệp này không vượt qua bước kiểm tra tính toàn vẹn nên tạm ngừng phục vụ để khôi phục. Quản trị viên đã được thông báo.
error-too_many_pages = Bạn đã mở quá nhiều trang trong một phút. Vui lòng chờ một lát rồi đọc tiếp.
error-no_destinations = Chưa cài đặt nơi sao lưu. Hãy khai báo mục backup.destinations trong tệp phongdoc.toml rồi khởi động lại.
unavailable-form = Hãy giữ trang này và tải lại sau ít phút: trình duyệt sẽ gửi lại nội dung bạn đã nhập.
unavailable-id = Mã sự cố, để báo cho lưu trữ: { $id }

## The admin's overview

admin-disk = Dung lượng đĩa
disk-free = Còn trống { $free } trên { $size }
disk-low = Đĩa sắp đầy. Khi đĩa đầy, phòng đọc không nhận được yêu cầu và khoản nộp phí.
admin-backups = Sao lưu
backup-never = Chưa sao lưu
backup-stale = Bản sao lưu đã cũ hoặc thiếu tệp.
backup-too-few = Điều 27 Thông tư số 05/2025/TT-BNV yêu cầu hai bộ sao lưu trên hai phương tiện độc lập. Hãy khai báo đủ hai nơi ở mục backup.destinations.
admin-fixity = Kiểm tra tệp
fixity-progress = Mỗi tệp được kiểm tra { $days } ngày một lần. Đợt này đã xong { $percent }%.
mail-queued = Thư đang chờ gửi: { $count }.
admin-backlog = Tác vụ đang chờ
admin-backlog-none = Không có tác vụ nào đang chờ.
backlog = Đang chờ: { $count }; lâu nhất { $minutes } phút
job-draw_pages = Chuẩn bị các trang đầu
job-take_delivery = Nhập tài liệu
job-back_up = Sao lưu
job-check_files = Kiểm tra tệp
job-repair_file = Khôi phục tệp

## Checks, backups and recoveries

admin-preservation = Bảo quản
withheld-count = Tệp bị hỏng hoặc bị mất: { $count }.
withheld-about = Các tệp này tạm ngừng phục vụ. Phòng đọc tự khôi phục từ bản sao lưu; nếu không được, nguyên nhân hiện ở mục “Tình trạng”.
harm-missing = bị mất
harm-damaged = bị hỏng
backup-schedule = Phòng đọc tự sao lưu hằng ngày lúc { $hour } giờ, và giữ mỗi bản trong { $days } ngày.
backup-now = Sao lưu ngay
done-backup_asked = Đã bắt đầu sao lưu. Kết quả sẽ hiện trong danh sách dưới đây khi hoàn tất.
backup-log = Nhật ký sao lưu (mẫu 02)
backup-month = Tháng
print-form = Tải bản in (PDF)
runs = Các lần kiểm tra, sao lưu và phục hồi
runs-none = Chưa có lần kiểm tra hay sao lưu nào.
run-check = Kiểm tra
run-backup = Sao lưu
run-recovery = Phục hồi
run-full = toàn bộ
run-sound = Bình thường
run-faults = Số lỗi: { $count }
run-files = Số tệp: { $count }
run-form-check = Biên bản kiểm tra (mẫu 01)
run-form-backup = Biên bản sao lưu (mẫu 03)
run-form-recovery = Biên bản phục hồi (mẫu 04)
part-originals = Tệp tài liệu gốc
part-proofs = Giấy tờ kèm theo yêu cầu
part-copies = Bản sao còn thời hạn tải về
part-deliveries = Tệp tải lên đang chờ nhập
part-settings = Tệp cài đặt và khóa
part-database = Cơ sở dữ liệu (số dòng)
part-audit = Nhật ký hoạt động (số dòng)
part-ledger = Sổ thu, chi
subject-files_damaged = Phát hiện tệp bị hỏng hoặc bị mất
notice-files_damaged = Phòng đọc phát hiện tệp bị hỏng hoặc bị mất, đã tạm ngừng phục vụ tệp đó và sẽ tự khôi phục từ bản sao lưu. Vui lòng xem kết quả và kiểm tra thiết bị lưu trữ.
subject-backup_failed = Sao lưu không thành công
notice-backup_failed = Một lần sao lưu theo lịch không thành công hoặc thiếu tệp. Vui lòng xem nguyên nhân và khắc phục.
action-backup_asked = Yêu cầu sao lưu ngay
action-file_withheld = Tạm ngừng phục vụ tệp bị hỏng
action-file_released = Phục vụ lại tệp
