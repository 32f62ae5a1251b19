## Bank statements

statement-import = Đối chiếu sao kê ngân hàng
statement-match = Tải lên và đối chiếu
label-statement = Tệp sao kê
hint-statement = Tệp Excel hoặc CSV do ngân hàng xuất. Khoản nào đã có trong sổ sẽ không bị ghi lại.
statement-done = Đã đối chiếu các khoản tiền vào trong sao kê:
statement-known = Đã có trong sổ
error-bad_statement = Chưa có khoản nào được ghi. { $cause }
error-statement_too_rich = Chưa có khoản nào được ghi: sao kê có số tiền lớn bất thường. Hãy kiểm tra cột số tiền.
finding-no_statement_headers = không tìm thấy dòng có đủ các cột ngày giao dịch, nội dung và số tiền ghi có trong 30 dòng đầu
finding-statement_amount = “{ $value }” không phải là số tiền tính bằng đồng
finding-statement_date = “{ $value }” không phải là ngày/tháng/năm của một giao dịch đã diễn ra
finding-statement_side = không rõ “{ $value }” là tiền vào hay tiền ra; nếu cột này chỉ có tiền vào, hãy đổi tên cột thành “Ghi có”
