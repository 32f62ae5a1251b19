## Bank statements

statement-import = Match a bank statement
statement-match = Upload and match
label-statement = Statement file
hint-statement = Excel or CSV as the bank exports it. What is in the ledger already is not recorded again.
statement-done = The statement's incoming payments are matched:
statement-known = In the ledger already
error-bad_statement = Nothing was recorded. { $cause }
error-statement_too_rich = Nothing was recorded: the statement has an impossibly large amount. Check its column of amounts.
finding-no_statement_headers = none of the first 30 rows names columns for the date, the memo and the amount credited
finding-statement_amount = “{ $value }” is not an amount in whole đồng
finding-statement_date = “{ $value }” is not the day/month/year of a past transaction
finding-statement_side = it is not clear whether “{ $value }” came or went; if this column has incoming money only, rename it “Credit”
