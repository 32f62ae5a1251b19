## Other wording

search-also = Đã tìm cả cách viết khác:
search-only-typed = Chỉ tìm đúng như đã gõ
facet-exact = Chỉ tìm đúng như đã gõ
search-related = Địa danh này từng sáp nhập hoặc chia tách. Bạn có thể tìm thêm:
tip-wording = Cách viết cũ và tên cũ được tìm cùng lúc: “chính phủ” thấy cả “chánh-phủ”, “Đà Nẵng” thấy cả “Tourane”.
desk-spellings = Cách viết cũ
label-spellings = Cách viết cũ và tên cũ
hint-spellings = Mỗi dòng một mục. Những cách viết nối bằng dấu = được tìm cùng nhau: chính phủ = chánh phủ. Dấu < ghi việc sáp nhập, chỉ dùng để gợi ý: Ninh Bình < Hà Nam, Nam Định. Dòng bắt đầu bằng # là ghi chú.
invalid-spelling_line = { $label }: dòng { $limit } phải có dạng “A = B” hoặc “A < B, C”, gồm từ 2 đến 30 cách viết, mỗi cách không quá 12 từ.
spellings-restore = Dùng lại danh sách khởi đầu
spellings-restore-about = Mọi chỗ đã sửa trong danh sách này sẽ mất.
action-spellings_changed = Sửa danh sách cách viết cũ

## Find my papers

my-papers = Tìm giấy tờ của tôi
my-papers-offer = Không tìm thấy giấy tờ của mình hoặc người thân? Hãy nhờ cơ quan lưu trữ tìm giúp.
my-papers-lead = Nội dung hồ sơ nhân sự không tra cứu công khai được. Bạn hãy cho biết họ tên, viên chức lưu trữ sẽ tìm và trình người có thẩm quyền xem xét. Bạn chỉ nộp phí cho tài liệu được duyệt.
my-papers-on-paper = Bản sao giấy, nhận tại cơ quan lưu trữ
label-person = Họ và tên người cần tìm
hint-person = Ghi đầy đủ, có dấu, như trong giấy tờ thời đó.
hint-person_details = Năm sinh, quê quán, nơi và thời gian công tác, loại giấy tờ cần tìm. Nếu tìm cho người khác, hãy ghi quan hệ của bạn với họ.
invalid-full_name = { $label }: hãy ghi cả họ và tên, từ 2 đến 8 tiếng.
seeking = Tìm giấy tờ của { $name }
seeking-wait = Cơ quan lưu trữ đang tìm giấy tờ của { $name }. Tài liệu tìm được sẽ hiện ở đây.
seeking-cancel = Rút yêu cầu này
seeking-about = Hệ thống tìm đúng họ tên này trong nội dung tài liệu sử dụng có điều kiện, và chỉ cho biết mã lưu trữ, số trang. Mỗi lần tìm đều được ghi vào nhật ký.
label-within = Phạm vi tìm
hint-within = Mã phông, nhóm hồ sơ hoặc hồ sơ. Để trống để tìm toàn bộ.
seeking-start = Tìm trong tài liệu có điều kiện
seeking-running = Đang tìm. Với kho lớn, việc này có thể mất vài phút.
seeking-found = Tài liệu có họ tên này
seeking-none = Không có tài liệu nào.
seeking-more = Còn tài liệu khác chưa hiện ở đây. Hãy thu hẹp phạm vi tìm.
seeking-unread = Số trang chưa được nhận dạng chữ nên chưa tìm được: { $pages }.
seeking-other-accents = Khác dấu
seeking-description = Xem mô tả
label-codes = Mã lưu trữ của tài liệu khác
hint-codes = Mỗi dòng một mã.
hint-seeking_message = Bắt buộc nếu không thêm tài liệu nào: hãy cho độc giả biết đã tìm ở đâu, nên hỏi tiếp nơi nào.
seeking-conclude-about = Độc giả sẽ thấy tiêu đề của tài liệu được thêm, vì vậy chỉ thêm khi họ có quyền hỏi về người này. Sau đó bạn xem trước và trình người có thẩm quyền như thường lệ.
seeking-conclude = Kết thúc việc tìm
error-not_seeking = Yêu cầu này không có việc tìm giấy tờ nào đang chờ.
error-not_empowered = Bạn chưa được người có thẩm quyền cho phép tìm trong tài liệu sử dụng có điều kiện.
error-unknown_document = Không có tài liệu nào mang mã { $code }. Yêu cầu chưa thay đổi.
event-papers_found = Tìm được { $count } tài liệu
event-papers_not_found = Không tìm được tài liệu nào
subject-papers_found = Đã tìm được tài liệu cho yêu cầu { $code }
notice-papers_found = Cơ quan lưu trữ đã thêm các tài liệu sau vào yêu cầu { $code } và sẽ báo kết quả xét duyệt. Bạn hãy mở yêu cầu để xem lời nhắn, nếu có.
subject-papers_not_found = Không tìm được tài liệu cho yêu cầu { $code }
notice-papers_not_found = Cơ quan lưu trữ đã tìm xong và không có tài liệu nào để thêm vào yêu cầu { $code }. Bạn hãy mở yêu cầu để đọc lời nhắn.
subject-withdrawn = Đã rút yêu cầu { $code }
notice-withdrawn = Theo đề nghị của bạn, cơ quan lưu trữ thôi tìm giấy tờ cho yêu cầu { $code }.
powers-heading = Quyền tìm giấy tờ cá nhân
powers-about = Viên chức được phép có thể tìm họ tên ghi trong một yêu cầu trong nội dung tài liệu sử dụng có điều kiện. Họ chỉ nhận được mã lưu trữ và số trang.
power-held = Được phép
power-give = Cho phép
power-end = Thôi cho phép
job-find_person = Tìm họ tên trong tài liệu có điều kiện
action-person_searched = Tìm họ tên trong tài liệu có điều kiện
action-person_found = Nhận kết quả tìm họ tên
action-papers_found = Thêm tài liệu tìm được
action-papers_not_found = Báo không tìm được tài liệu
action-search_power_given = Cho phép tìm giấy tờ cá nhân
action-search_power_ended = Thôi cho phép tìm giấy tờ cá nhân

## OCR

ocr = Nhận dạng chữ (OCR)
ocr-read = Đã nhận dạng { $pages } trang.
ocr-pace = Tốc độ { $pages } trang mỗi giờ.
ocr-days-left = Còn khoảng { $count } ngày.
ocr-hours-left = Còn khoảng { $count } giờ.
ocr-minutes-left = Còn khoảng { $count } phút.
transcribe = Sửa chữ của trang
label-page_text = Chữ trên trang
hint-page_text = Dùng để tra cứu và trích dẫn. Tệp gốc và hình của trang không thay đổi.
action-text_corrected = Sửa chữ của một trang
ocr-engine-fails = Chương trình nhận dạng trong mục [ocr] không khởi động được:
