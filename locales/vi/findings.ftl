## Where a fault of a delivery is

place-cell = { $file }, trang tính { $sheet }, dòng { $row }, cột { $column }

## Files and archives

finding-failed = hệ thống gặp sự cố ({ $cause })
finding-unreadable = không đọc được tệp này ({ $cause })
finding-not_archive = đây không phải tệp ZIP hay tar, hoặc tệp bị thiếu phần cuối ({ $cause })
finding-unknown_form = không tìm thấy tệp METS, gói BagIt, bảng tính hay công cụ tra cứu EAD nào
finding-nested_archive = tệp nén này nằm trong một tệp nén khác nên không được đọc: hãy giải nén rồi nhập riêng
finding-password = tệp ZIP có đặt mật khẩu
finding-too_many_files = có hơn { $limit } tệp
finding-too_large = dung lượng vượt quá { $limit }
finding-bomb = sau khi giải nén sẽ lớn gấp hơn { $ratio } lần, điều không xảy ra với tài liệu thật
finding-leaves_package = đường dẫn này dẫn ra ngoài gói tin
finding-link = đây là một liên kết hoặc tệp đặc biệt, không phải tệp thường
finding-same_name = gói tin có hai tệp cùng tên này
finding-missing = gói tin thiếu tệp này
finding-remote = tệp này nằm ngoài gói tin; hệ thống không tải tệp từ địa chỉ mạng
finding-checksum = mã kiểm tra của tệp là { $found }, nhưng giá trị được khai là { $stated }
finding-no_checksum = METS không khai mã kiểm tra MD5 hay SHA nên không kiểm tra được tệp này
finding-no_checksums = số tệp không có mã kiểm tra MD5 hay SHA: { $count }
finding-wrong_size = tệp có { $found } byte, nhưng METS khai { $stated }
finding-not_in_manifest = bảng kê của gói BagIt không có tệp này
finding-unlisted = METS không liệt kê tệp này nên tệp không được nhập
finding-added = METS không liệt kê tệp này
finding-infected = trình quét vi-rút phát hiện { $name }
finding-unscanned = tệp lớn hơn mức trình quét vi-rút chấp nhận; hãy nhờ quản trị viên tăng StreamMaxLength
finding-not_shown = tệp được lưu nhưng không hiển thị được ({ $cause })
finding-partly_shown = một phần trang đầu không hiển thị được
finding-text_lost = không tìm kiếm được nội dung từ trang { $page } trở đi ({ $cause })
finding-no_length = cả tệp lẫn <playTime> đều không cho biết thời lượng nên tài liệu này không tính phí

## XML and METS

finding-encoding = tệp không phải văn bản { $encoding } hợp lệ: hãy lưu lại bằng UTF-8
finding-bad_xml = tệp XML sai cú pháp ({ $cause })
finding-entities = DTD của tệp khai báo thực thể (ENTITY), điều không được chấp nhận
finding-too_deep = các phần tử lồng nhau quá { $limit } cấp
finding-not_mets = phần tử gốc không phải là <mets>
finding-dip = đây là gói DIP, tức bản sao cấp cho độc giả; hãy nhập gói AIP của hồ sơ
finding-no_objid = thiếu OBJID
finding-no_fonds = không có mã phông; lấy mã { $code }
finding-no_documents = gói tin không có tài liệu nào
finding-dangling = bản mô tả “{ $href }” được dẫn chiếu nhưng không có trong gói tin
finding-unknown_description = không nhận ra chuẩn của bản mô tả { $id }; phần được mô tả được coi là sử dụng có điều kiện
finding-unread_description = bản mô tả này không phải XML nên không được đọc
finding-paired_by_name = METS không gắn tệp nào với bản mô tả này; tệp được ghép theo tên
finding-unpaired = METS không gắn tệp nào với bản mô tả này; tài liệu được nhập không kèm tệp
finding-unknown_file_id = tệp { $id } được dẫn chiếu nhưng không được liệt kê
finding-same_file_id = hai tệp có cùng ID “{ $id }”
finding-shared_file = METS gắn tệp này cho nhiều tài liệu
finding-undescribed = tệp này không có bản mô tả nên không rõ chế độ sử dụng
finding-bad_link = liên kết này không nêu tài liệu nào, hoặc tài liệu vừa có liên kết vừa có tệp riêng

## Descriptions

finding-long_value = <{ $name }> dài quá { $limit } ký tự
finding-many_values = <{ $name }> lặp lại quá { $limit } lần
finding-long_code = có mã dài quá { $limit } ký tự
finding-same_code = mã { $code } được dùng hai lần trong gói tin
finding-no_code = <arcFileCode> bị thiếu hoặc để trống
finding-partial_code = mã tài liệu để trống hoặc chưa đầy đủ; lấy mã { $code }
finding-no_title = không có tiêu đề; đặt là “{ $title }”
finding-no_date = không nhận ra thời gian “{ $text }”; giữ nguyên cách ghi nhưng có thể không tìm được theo năm
finding-wrong_total = tổng số tài liệu được khai là { $stated }, nhưng thực có { $found }
finding-unknown_mode = không nhận ra chế độ sử dụng “{ $text }”; coi là sử dụng có điều kiện
finding-unknown_grade = không nhận ra độ mật “{ $text }”; coi là mật
finding-blank_mode = chế độ sử dụng để trống; coi là sử dụng có điều kiện

## Spreadsheets

finding-no_sheet = đây không phải bảng tính xlsx, xls, ods hay CSV
finding-too_many_rows = có hơn { $limit } dòng: hãy tách thành nhiều tệp
finding-no_headers = không tìm thấy dòng tên cột (như “Tiêu đề hồ sơ”, “Trích yếu nội dung”) trong 30 dòng đầu của trang tính nào; có thể khai báo tên cột riêng tại Bàn làm việc › Danh mục
finding-no_rows = bảng tính chưa có dòng dữ liệu nào
finding-other_sheet = trang tính { $sheet } không có tên cột nào được nhận ra nên bị bỏ qua
finding-open_quote = dấu ngoặc kép trong ô này không được đóng nên các dòng sau bị gộp vào ô
finding-same_header = cột này trùng với cột { $other }
finding-unknown_column = không nhận ra cột này nên cột bị bỏ qua
finding-unknown_access_column = cột này có vẻ nói về quyền sử dụng nhưng không được nhận ra: hãy đổi tên thành “Chế độ sử dụng” hoặc xóa cột
finding-month_first = cột này ghi tháng trước ngày và được đọc theo thứ tự đó
finding-skipped_row = dòng này không phải hồ sơ hay tài liệu (như dòng tổng cộng, chữ ký) nên bị bỏ qua
finding-no_document = dòng này không nêu trích yếu, số hay tệp nào nên không được coi là tài liệu
finding-slipped_row = ô này nằm ngoài các cột có tên; có thể các ô của dòng đã bị lệch
finding-no_dossier = không xác định được dòng này thuộc hồ sơ nào
finding-several_dossiers = dòng này có thể thuộc nhiều hồ sơ: hãy ghi thêm mã hồ sơ
finding-no_dossier_code = hồ sơ không có mã hay số, và tên tệp cũng không chứa mã
finding-same_dossier_code = mã { $code } cũng là mã của một hồ sơ khác, bắt đầu ở dòng { $row }
finding-same_document_code = mã { $code } cũng là mã của tài liệu ở dòng { $row }
finding-other_dossiers_file = tên tệp thuộc hồ sơ { $other }, trong khi các tệp khác của hồ sơ này thuộc { $own }
finding-no_such_scan = không tìm thấy tệp { $path }
finding-several_scans = đường dẫn khớp với cả { $one } lẫn { $other }
finding-same_scan = tệp này cũng được ghi ở dòng { $row }
finding-bad_position = số thứ tự “{ $text }” không phải số nguyên
finding-other_position = tên tệp ghi số thứ tự { $named }; số trong cột được dùng
finding-rows_differ = khác với dòng trước của cùng hồ sơ; giá trị của dòng trước được dùng
finding-modes_differ = khác với dòng trước của cùng hồ sơ; chế độ chặt hơn được dùng

## Beside what the archive holds

finding-code_taken = mã này đã thuộc về một gói tin khác ({ $source }); nếu đây là bản sửa của gói đó, hãy chọn thay thế
finding-id_taken = kho đã có một gói tin khác hẳn mang định danh { $id }; nếu đây là bản sửa của gói đó, hãy chọn thay thế
finding-code_of_other_level = mã này đã thuộc về một phông, hồ sơ hoặc tài liệu ở cấp khác
finding-dropped = bản sửa không còn mục này nên mục bị rút khỏi phòng đọc
finding-restriction_kept = bản sửa nới lỏng chế độ sử dụng, nhưng hạn chế cũ vẫn được giữ cho đến khi được gỡ tại bàn làm việc
finding-staff_mode_overruled = chế độ chặt hơn trong bản sửa thay cho chế độ do viên chức đặt
finding-other_record = tài liệu này nay có tiêu đề và tệp khác; quyết định nới lỏng của viên chức và sự cho phép của người có thẩm quyền không còn áp dụng
finding-correction_overruled = giá trị mới của <{ $name }> trong bản sửa thay cho nội dung viên chức đã sửa
finding-link_waits = tài liệu được liên kết ({ $document }) chưa có trong kho; tệp sẽ tự gắn vào khi tài liệu đó được nhập
finding-stated_secret = “{ $text }” cho biết đây là tài liệu mật, nên chế độ được đặt là mật
finding-stated_conditional = “{ $text }” nêu một hạn chế, nên chế độ được đặt là sử dụng có điều kiện
finding-stated_doubt = “{ $text }” có thể là một hạn chế, nên chế độ được đặt là sử dụng có điều kiện; hãy kiểm tra lại
finding-sheet_restricted = “{ $text }” nằm ngoài bảng và nêu một hạn chế, nên hạn chế đó áp dụng cho cả trang tính
finding-section_restricted = đề mục “{ $text }” nêu một hạn chế, nên hạn chế đó áp dụng cho các dòng bên dưới, đến đề mục cùng cấp tiếp theo
finding-hidden_withheld = dòng hoặc trang tính này bị ẩn, nên mô tả được nhập nhưng không công bố
finding-hidden_column = cột này bị ẩn, nên nội dung của nó không được nhập
finding-internal_withheld = công cụ tra cứu này được đánh dấu là nội bộ (audience="internal"), nên các mô tả được nhập nhưng không công bố; muốn công bố, hãy nhập lại bản không có đánh dấu đó
finding-no_longer_internal = không còn được đánh dấu là nội bộ, nên nay được công bố
finding-refused_secret = hồ sơ này có tài liệu mật hoặc bị ẩn, nên báo cáo tại bàn làm việc không trích nội dung của nó
report-masked = (không hiển thị)
error-delivery_outdated = Các tài liệu trong đợt này đã thay đổi sau lần kiểm tra. Hệ thống đang kiểm tra lại; hãy xem báo cáo mới rồi xác nhận.
finding-date_guessed = “{ $text }” được giữ nguyên cách ghi và được hiểu là { $years }; hãy kiểm tra lại
finding-left_out = không nhập { $element } (số lần: { $count })
finding-draft_withheld = mục này là bản nháp hoặc bị ẩn, nên được nhập nhưng không công bố
finding-error_left_out = ô này chứa lỗi { $text } nên bị bỏ qua
finding-typed_year = ô hiển thị “{ $text }” vì một năm được gõ vào ô kiểu ngày; được đọc là { $years }
finding-lost_letters = “{ $text }” đã mất chữ tiếng Việt khi lưu: hãy mở tệp gốc và lưu thành xlsx hoặc “CSV UTF-8”
finding-unsaved_formula = ô này có công thức nhưng chưa có kết quả: hãy mở tệp bằng Excel hoặc LibreOffice rồi lưu lại
finding-error_cell = ô này chứa lỗi { $text }: hãy sửa công thức
finding-stray_cell = ô này nằm xa bảng nên bị bỏ qua
finding-fonds_from_heading = bảng không có cột phông; lấy “{ $text }” làm tên phông
finding-taken_as_heading = “{ $text }” được coi là đề mục của các dòng bên dưới
finding-heading_in_dossier = đề mục phía trên dòng này nằm giữa một hồ sơ nên không tạo thành nhóm
finding-column_set_aside = cột này bị bỏ qua theo lựa chọn của viên chức
finding-not_packable = chỉ đóng gói được danh mục hồ sơ; hãy nhập trực tiếp tệp này
finding-same_row_id = dòng { $row } có cùng legacyId
finding-no_parent = tệp không có mục cấp trên của dòng này: hãy xuất cả phông
finding-place_overruled = vị trí mới trong bản sửa thay cho vị trí do viên chức đặt
finding-moved_away = tài liệu này đã chuyển sang hồ sơ khác; liên kết và quyền đọc đi theo tài liệu
finding-documents_kept = danh mục không kê tài liệu của hồ sơ này, nên các tài liệu đã có được giữ nguyên
finding-doubt = chưa rõ đây có phải là một mục đã có hay không; hãy quyết định tại Bàn làm việc › Danh mục
finding-fonds_parted = một phông khác đã mang mã của phông này, nên phông này lấy mã { $code }
finding-dossier_found = bảng không nêu phông; tài liệu được đưa vào hồ sơ duy nhất mang số này
finding-dossier_unsure = bảng không nêu phông, mà nhiều phông có hồ sơ mang số này: hãy thêm cột “Mã hồ sơ”
finding-codes_parted = một công cụ tra cứu khác của phông đã dùng các mã này, nên mã trong tệp này bắt đầu bằng { $code }
finding-row_outdated = mục này đã thay đổi sau khi xuất bảng: hãy xuất lại rồi sửa
finding-row_changes = “{ $before }” đổi thành “{ $after }”
finding-row_creates = dòng này tạo một mục mới
finding-row_unknown = không có mục nào mang định danh này
finding-row_refused = { $cause }
finding-bulk_column = tên cột này không có khóa trong ngoặc vuông, hoặc bị lặp, nên cột bị bỏ qua
finding-row_joined = dòng này được nối vào tiêu đề ở dòng trên
finding-line_left_out = dòng này ở phía trên bảng không được nhập
finding-fonds_joined = phông mang mã này đã có tên khác (“{ $text }”); công cụ tra cứu này được thêm vào phông đó, hãy kiểm tra
finding-merged_earlier = cán bộ đã gộp tài liệu này vào một tài liệu khác nên dòng này không được nhập riêng
finding-request_kept = hồ sơ đang có yêu cầu chưa xong; mục đại diện cho cả hồ sơ được giữ lại cho yêu cầu đó
