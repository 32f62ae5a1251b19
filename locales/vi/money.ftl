## Invoices

invoice-postage = Cước bưu điện
invoice-rare = Phụ thu tài liệu quý, hiếm: { $title }
invoice-print = In thông báo phí { $number }
receipt-print = In biên lai { $number }
unit-postage = { $count } lần gửi
label-per_postage = Cước gửi bưu điện cho một yêu cầu
item-donated = Do độc giả hiến tặng, được miễn phí
event-donated = Miễn phí { $count } tài liệu do độc giả hiến tặng
donor-offer = Miễn phí nếu độc giả là người hiến tặng
donor-submit = Miễn phí các tài liệu đã đánh dấu
subject-donated = Yêu cầu { $code } được miễn phí tài liệu hiến tặng
notice-donated = Bạn không phải nộp phí cho những tài liệu do chính bạn hiến tặng.

## Paying

pay-heading = Nộp phí theo thông báo { $number }
pay-lead = Quét mã bằng ứng dụng ngân hàng. Nếu đang dùng điện thoại, hãy lưu ảnh mã rồi chọn ảnh đó trong ứng dụng. Giữ nguyên số tiền và nội dung.
pay-at-once = Tài liệu tự mở khi tiền về tài khoản.
pay-by-statement = Tài liệu được mở sau khi cơ quan lưu trữ đối chiếu sao kê.
pay-qr = Mã VietQR của thông báo phí { $number }
pay-save-qr = Lưu ảnh mã để quét trên chính điện thoại này
pay-show-qr = Hiện mã QR để độc giả chuyển khoản
pay-bank = Ngân hàng
pay-account = Số tài khoản
pay-holder = Chủ tài khoản
pay-vnpay = Thanh toán qua VNPAY
label-amount = Số tiền
label-memo = Nội dung chuyển khoản
label-method = Cách nộp
next-covered = Số tiền bạn nộp nhiều hơn khoản phải nộp. Viên chức lưu trữ sẽ kiểm tra, mở tài liệu và hoàn trả phần thừa.
done-gateway_paid = Cổng thanh toán báo giao dịch thành công. Tài liệu được mở ngay khi cơ quan lưu trữ nhận được xác nhận của cổng.
done-gateway_left = Giao dịch chưa hoàn tất. Bạn có thể thử lại hoặc chọn cách nộp khác.
notice-pay-online = Bạn có thể nộp phí trực tuyến tại trang của yêu cầu.
credit-held = Số tiền đã nhận nhưng chưa trừ vào phí: { $amount }.
subject-payment_held = Đã nhận tiền cho yêu cầu { $code }
notice-payment_held = Cơ quan lưu trữ đã nhận và ghi sổ khoản tiền bạn chuyển cho yêu cầu { $code }. Khoản này chưa được trừ vào phí, vì yêu cầu chưa xét xong hoặc số tiền khác với số phải nộp. Tiền sẽ được trừ vào phí khi đến lúc; phần thừa được hoàn lại.
subject-refunded = Đã hoàn tiền cho yêu cầu { $code }
notice-refunded = Cơ quan lưu trữ đã ghi nhận một khoản hoàn trả cho bạn. Số tiền có tại trang của yêu cầu { $code }.
admin-paying = Cách nộp phí

## The ledger

desk-payments = Thu phí
ledger = Sổ thu, chi
ledger-of-request = Các khoản đã thu và hoàn trả
entry-received = Nhận tiền
entry-unmatched = Nhận tiền
entry-assigned = Gán vào yêu cầu
entry-returned = Trả lại người chuyển
entry-dismissed = Không thuộc phí phòng đọc
entry-reopened = Đưa lại vào khoản chưa rõ
entry-detached = Tách khỏi yêu cầu
entry-applied = Trừ vào phí
entry-reversed = Giảm thu phí
entry-refunded = Hoàn trả
entry-echo = Trùng với khoản đã ghi
method-counter = Tại quầy
method-transfer = Chuyển khoản, xác nhận tại quầy
method-sepay = Chuyển khoản
method-vnpay = VNPAY
method-statement = Sao kê
payment-paid = Khớp
payment-early = Nộp sớm
payment-late = Nộp muộn
payment-repeated = Nộp trùng
payment-short = Thiếu
payment-excess = Thừa
payment-unmatched = Chưa rõ yêu cầu
payments-none = Không có khoản nào.
payment-from-credit = Trừ vào số tiền đã nhận
payment-seen = Tôi đã thấy tiền về tài khoản
unmatched-heading = Tiền chưa rõ thuộc yêu cầu nào
held-heading = Yêu cầu có tiền chưa trừ vào phí
column-credit = Đã nhận, chưa trừ
label-request = Mã yêu cầu hoặc số thông báo phí
label-action = Cách xử lý
label-invoice = Thông báo phí
place-assigned = Gán vào yêu cầu
place-returned = Đã trả lại người chuyển
place-dismissed = Không thuộc phí phòng đọc
place-reopened = Xét lại
error-payment_placed = Khoản này đã được xử lý.
invalid-unknown = { $label }: không tìm thấy.
subject-payment_unmatched = Có khoản tiền chưa rõ thuộc yêu cầu nào
notice-payment_unmatched = Tài khoản vừa nhận một khoản tiền mà hệ thống không gán được vào yêu cầu nào.
subject-payment_to_check = Yêu cầu { $code } có khoản tiền cần kiểm tra
notice-payment_to_check = Yêu cầu { $code } vừa nhận một khoản tiền không khớp với số phải nộp.

## Refunds

refund-offer = Hoàn trả, hoặc gán tiền sang yêu cầu khác
refund-lead = Hệ thống không tự chuyển tiền: hãy ghi lại sau khi đã trả cho độc giả. Tài liệu đã mở vẫn được sử dụng.
refund-source = Hoàn trả từ
refund-credit = Tiền chưa trừ vào phí: { $amount }
refund-submit = Ghi sổ khoản hoàn trả
refund-detach = Tách ra để gán vào yêu cầu khác
done-detached = Đã tách khoản tiền. Hãy gán vào đúng yêu cầu tại mục Thu phí.
subject-payment_moved = Một khoản tiền được chuyển khỏi yêu cầu { $code }
notice-payment_moved = Cơ quan lưu trữ đã tách một khoản tiền khỏi yêu cầu { $code } để ghi vào đúng yêu cầu.
done-refunded = Đã ghi sổ khoản hoàn trả và thông báo cho độc giả.
invalid-refund = Số tiền hoàn trả phải lớn hơn 0 và không quá { $limit } đồng.
error-ledger_moved_on = Sổ của yêu cầu vừa có dòng mới; khoản này có thể đã được ghi. Hãy xem lại trước khi ghi tiếp.

## The demo's stand-ins

stand-in-bank = Ngân hàng giả lập
stand-in-gateway = Cổng thanh toán giả lập
stand-in-about = Trang này chỉ có trong bản dùng thử và không chuyển tiền thật. Nó gửi cho hệ thống đúng loại thông báo mà ngân hàng hay cổng thanh toán sẽ gửi.
hint-stand_in = Hãy thử sửa số tiền hoặc nội dung để xem hệ thống xử lý thế nào.
stand-in-transfer = Giả vờ chuyển khoản
stand-in-pay = Giả vờ trả { $amount }
stand-in-leave = Hủy giao dịch
done-transferred = Ngân hàng giả lập đã báo có.
invalid-whole_amount = { $label }: hãy ghi một số nguyên lớn hơn 0.

## Money that is owed back, or in doubt

subject-refund_owed = Yêu cầu { $code } có khoản được hoàn trả
notice-refund_owed = Cơ quan lưu trữ không thể cung cấp đủ những gì bạn đã nộp phí trong yêu cầu { $code }, hoặc đã thu nhiều hơn mức phải nộp. Số tiền sẽ được hoàn trả có ghi trên trang của yêu cầu.
subject-refund_due = Yêu cầu { $code } cần hoàn phí
notice-refund_due = Độc giả đã nộp phí cho nội dung không thể cung cấp trong yêu cầu { $code }. Hãy trả lại tiền và ghi nhận việc hoàn trả trên trang của yêu cầu.
subject-payment_suspect = VNPAY đang kiểm tra khoản thanh toán của yêu cầu { $code }
notice-payment_suspect = VNPAY đã trừ tiền của độc giả nhưng đánh dấu giao dịch là đáng ngờ. Hãy chấp nhận hoặc từ chối giao dịch trên trang quản trị của VNPAY; sau đó hệ thống sẽ tự cập nhật kết quả.
subject-covered = Yêu cầu { $code } không phải nộp phí lần nữa
notice-covered = Bạn đang được đọc các tài liệu sau theo một yêu cầu khác, nên không phải nộp phí lần nữa. Thời hạn đọc là thời hạn của yêu cầu đó.
error-claim_swapped = Độc giả đã đổi diện ưu tiên trong khi chờ xét. Hãy mở lại yêu cầu và gửi quyết định kèm phiên bản (version) bạn đã xem.
job-query_vnpay = Hỏi VNPAY kết quả giao dịch
error-below_vnpay_minimum = VNPAY không nhận khoản dưới { $least }. Bạn hãy chuyển khoản hoặc nộp tại quầy.
error-payment_under_review = VNPAY đã trừ tiền cho yêu cầu này và đang kiểm tra giao dịch, nên chưa thu thêm.
error-maybe_confirmed = Yêu cầu này không còn phí phải nộp, và cán bộ đã xác nhận cho nó một khoản chuyển khoản cùng số tiền. Nếu đó chính là khoản này, hãy ghi là trùng; nếu độc giả chuyển hai lần, hãy ghi là đã trả lại.
invalid-not_confirmed = { $label }: yêu cầu này không có khoản chuyển khoản nào cùng số tiền do cán bộ xác nhận.
subject-payment_rejected = Giao dịch VNPAY của yêu cầu { $code } không thành công
notice-payment_rejected = Giao dịch mà VNPAY đã kiểm tra không được chấp nhận. VNPAY hoặc ngân hàng của bạn sẽ hoàn lại khoản đã trừ.
refund-owed = Cơ quan lưu trữ sẽ hoàn trả { $amount } cho phần đã nộp phí nhưng không được cung cấp.
refund-keep = Vẫn cung cấp bản sao giấy hoặc kết quả đang chờ, dù hoàn toàn bộ phí
refunds-heading = Khoản cần hoàn trả
refunds-lead = Độc giả đã nộp phí cho nội dung không thể cung cấp. Hãy trả lại tiền rồi ghi nhận trên trang của yêu cầu.
suspect-heading = Giao dịch VNPAY bị nghi ngờ
suspect-lead = VNPAY đã trừ tiền của độc giả. Hãy chấp nhận hoặc từ chối giao dịch trên trang quản trị của VNPAY. Hệ thống hỏi kết quả mỗi giờ; bạn cũng có thể ghi ngay tại đây.
suspect-received = Đã nhận được tiền
suspect-rejected = Giao dịch bị từ chối
lookalike = Có thể đây là khoản cán bộ đã xác nhận lúc { $at } cho yêu cầu { $code }.
lookalike-same = Ghi là trùng với khoản của { $code }
