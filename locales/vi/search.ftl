## Search

search = Tra cứu
search-label = Từ khóa cần tìm
search-placeholder = Tên người, số văn bản…
search-button = Tìm
search-total = { $count } kết quả
search-partial = Đây là những kết quả gần đúng nhất; chúng có thể không chứa đủ các từ bạn nhập.
search-nothing = Không tìm thấy tài liệu phù hợp. Bạn hãy kiểm tra lại chính tả, dùng từ khác hoặc xem theo từng phông.
search-narrow = Thu hẹp kết quả
facet-level = Cấp mô tả
filter-remove = (bỏ lọc)
snippet-page = Trang { $page }:
search-nothing-filtered = Không tìm thấy tài liệu phù hợp. Bạn hãy bỏ bớt điều kiện lọc hoặc dùng từ khác.
search-in-fonds = Tìm trong phông này
search-in-dossier = Tìm trong hồ sơ này
search-in-topic = Tìm trong chuyên đề này
suggestions = Gợi ý
did-you-mean = Có phải bạn muốn tìm
found-on-pages = Có ở trang:
viewer-find = Tìm trong tài liệu
viewer-not-found = Không tìm thấy trong tài liệu này.
viewer-no-text = Tài liệu này chưa được nhận dạng chữ nên chưa tìm được.

## Narrowing and order

filter = Lọc
facet-q = Từ khóa ở bất kỳ đâu
facet-title = Tiêu đề, trích yếu
facet-number = Số, ký hiệu
facet-organ = Tên cơ quan ban hành
facet-code = Mã lưu trữ
facet-text = Nội dung tài liệu
facet-fonds = Phông
facet-dossier = Hồ sơ, nhóm hồ sơ
facet-topic = Chuyên đề
facet-type = Loại văn bản
facet-issuer = Cơ quan, tác giả
facet-language = Ngôn ngữ
facet-medium = Loại hình
facet-access = Chế độ sử dụng
facet-digitised = Bản số
facet-years = Thời gian
facet-from = Từ năm
facet-to = Đến năm
facet-since = Chỉ kết quả mới
facet-any = Tất cả
facet-more = Xem thêm
digitised-true = Đã số hóa
digitised-false = Chưa số hóa
sort = Sắp xếp
sort-relevance = Phù hợp nhất
sort-newest = Mới nhất
sort-oldest = Cũ nhất
sort-code = Theo danh mục

## The advanced form

search-advanced = Tra cứu nâng cao
search-tips = Mẹo tìm kiếm
tip-accents = Gõ có dấu hay không dấu đều được. Nếu bạn gõ dấu, kết quả đúng dấu được xếp trước.
tip-phrase = Đặt cụm từ trong dấu ngoặc kép để tìm đúng thứ tự: “thanh niên xung phong”.
tip-minus = Thêm dấu trừ ngay trước một từ để loại từ đó: cầu -đường.
tip-number = Số văn bản và mã lưu trữ có thể gõ đầy đủ hoặc chỉ phần đầu: 5/QĐ-UBND, 5/QĐ.
tip-text = Với tài liệu sử dụng có điều kiện, chỉ tìm được theo thông tin mô tả.

## Saved searches

saved-searches = Tìm kiếm đã lưu
save-search = Lưu tìm kiếm này
save-search-about = Bạn sẽ được báo khi có tài liệu mới phù hợp, nhiều nhất mỗi ngày một lần.
save-search-sign-in = Đăng nhập để lưu
label-search_name = Tên gợi nhớ
saved-on = Lưu ngày { $date }
saved-none = Bạn chưa lưu tìm kiếm nào.
delete = Xóa
done-deleted = Đã xóa.
done-search_saved = Đã lưu tìm kiếm.
error-too_many_searches = Mỗi người lưu được tối đa { $limit } tìm kiếm. Bạn hãy xóa bớt rồi lưu lại.
error-search_too_long = Tìm kiếm này quá dài để lưu. Bạn hãy dùng ít từ hơn.
subject-new_matches = Có kết quả mới cho “{ $name }”
notice-new_matches = Tìm kiếm “{ $name }” mà bạn đã lưu vừa có kết quả mới. Để thôi nhận thông báo, bạn hãy xóa tìm kiếm này trong mục Tìm kiếm đã lưu.

## Topics

topics = Chuyên đề
topics-lead = Hồ sơ, tài liệu do viên chức lưu trữ tuyển chọn theo từng chủ đề.
topics-see-all = Xem tất cả chuyên đề
topics-none = Chưa có chuyên đề nào.
count-records = { $count } hồ sơ, tài liệu
topic-new = Tạo chuyên đề
topic-new-about = Chuyên đề được công bố ngay khi có hồ sơ hoặc tài liệu đầu tiên.
topic-add = Thêm vào chuyên đề
topic-remove = Bỏ khỏi chuyên đề
topic-delete = Xóa chuyên đề
topic-delete-about = Các hồ sơ, tài liệu vẫn còn nguyên; chỉ danh sách này bị xóa.
label-title = Tiêu đề
label-summary = Lời giới thiệu
label-add = Mã lưu trữ cần thêm
hint-add = Mỗi dòng một mã. Bạn cũng có thể thêm từ trang của từng hồ sơ, tài liệu.
error-unknown_code = Không có hồ sơ, tài liệu nào mang mã { $code }. Chuyên đề chưa thay đổi.
error-topic_full = Mỗi chuyên đề có tối đa { $limit } hồ sơ, tài liệu.

## Citing

citation = Trích dẫn
permalink = Đường dẫn cố định
citation-number = số { $number }
citation-fonds = mã phông { $code }
citation-dossier = mã hồ sơ { $code }
citation-document = mã tài liệu { $code }

## For staff

label-abbreviations = Chữ viết tắt
hint-abbreviations = Mỗi dòng một mục, ví dụ: UBND = Ủy ban nhân dân. Tìm chữ viết tắt sẽ thấy cả dạng đầy đủ, và ngược lại.
invalid-abbreviation_line = { $label }: dòng { $limit } phải có dạng “chữ viết tắt = dạng đầy đủ”, mỗi bên từ 1 đến 16 từ.
invalid-too_many_lines = { $label }: không được quá { $limit } dòng.
program-no-ocr = Chưa cài đặt, hoặc thiếu dữ liệu tiếng Việt: chưa tìm được chữ trong bản quét
ocr-waiting = { $count } trang đang chờ nhận dạng chữ
job-read_page = Nhận dạng chữ trên một trang
viewer-partly-found = Chỉ thấy một phần các từ, ở trang:
error-search_empty = Hãy nhập từ khóa hoặc chọn điều kiện lọc trước khi lưu.
facet-person = Nhân vật
facet-place = Địa danh
facet-all = Xem tất cả, chọn nhiều mục
facet-choose = Chọn một hoặc nhiều mục
facet-having = Tìm trong danh sách
facet-none = Không có mục nào.
facet-apply = Xem kết quả
search-in-series = Tìm trong nhóm này
search-in-name = Tìm trong các tài liệu này
citation-series = mã nhóm { $code }
names-browse = Tra theo:
name-page = Xem trang
label-heading = Tên chính
label-variants = Tên khác
hint-variants = Mỗi dòng một tên. Tài liệu mang các tên này được gộp vào trang này; thông tin mô tả không đổi.
invalid-variant_taken = { $label }: có tên đã là tên khác của một mục khác. Hãy bỏ tên đó ở mục kia trước.
