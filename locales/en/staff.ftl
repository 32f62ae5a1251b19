## The desk

desk = Desk
desk-queues = Queues
desk-lookup = Request code or reader
desk-open = Open
desk-accounts = Accounts
desk-files = Flagged files
desk-files-lead = These files are kept intact but cannot be shown. Readers are not charged for them.
desk-files-none = No file is flagged.
queue-pending = To decide
queue-referred = With the authority
queue-unpaid = Unpaid
queue-on_site = To hand over
queue-empty = Nothing is waiting.
queue-no-match = No request matches this filter.
queue-longer = Show 100 requests a page
column-wanted = Record and purpose
desk-next = Next request
claim-first = Judge the claim of priority before you take the fee.
done-invited_outbox = The account is made. No mail server is set, so the admin has to pass on the password link from the outbox.
column-code = Request
column-due = Due
column-conditional = Conditional
column-amount = To pay
overdue = Overdue
select-all = Select all
approve-selected = Approve the selected requests
approve-about-pending = Approves every open document for 15 days. Conditional ones still wait for your opinion.
approve-about-referred = Approves every referred document for 15 days.
preview = View
decide-reason = Reason (needed to refuse; the reader will see it)
decide-opinion = Your opinion for the authority (the reader will not see it)
decide-approve = Approve
decide-refuse = Refuse
decide-refer = Refer to the authority
label-days = Days to read or download
label-reason = Reason
done-approve = Approved. The reader has been told.
done-refuse = Refused. The reader has been told.
done-refer = Referred to the authority.
payment-confirm = Confirm { $amount } received at the counter
done-paid = The payment is recorded, and the documents are open to the reader.
hand-over = Record as used at the archive
claim-tag = Priority claim to judge
claim-accept = Accept priority
claim-reject = Reject priority
account-issue = Issue the account
done-account_issued = The account is issued. The reader has been told.
done-account_refused = The registration is refused. The applicant has been told.

## Changing access

access-change = Change access
access-change-lead = A change takes effect at once, also for those who are reading, and applies to everything inside the record. Only the authority can lift “secret”.
label-code = Archival code
hint-code = The code of a fonds, dossier or document. Note it down: a hidden record can be reached only by its code.
label-mode = Access mode
label-withheld = Description
unchanged = Leave as it is
withheld-yes = Withdraw: hide both description and content
withheld-no = Show it again
done-access_open = Saved. The record is now open.
done-access_conditional = Saved. With what it inherits from its dossier and fonds, the record is now conditional.
done-access_hidden = Saved. The record is now hidden, by its own setting or by that of its dossier or fonds.

## Administration

admin = Administration
admin-overview = Status
admin-tariffs = Tariff
admin-outbox = Outbox
admin-database = Database
admin-storage = File storage
admin-folder = A folder on the server
admin-mail = Mail
admin-no-smtp = No mail server is set; mail is kept in the outbox
admin-index = Search index
admin-index-current = Up to date
admin-index-behind = Catching up; changes left: { $count }
admin-jobs = Failing jobs
admin-jobs-none = No job is failing.
job-send_mail = Sending mail
job-delete_reading_copy = Deleting a reading copy
job-attempts =
    { $n ->
        [one] Tried once; next at { $at }
       *[other] Tried { $count } times; next at { $at }
    }
done-retrying = The job will run again now.
outbox-lead = Without a mail server, mail is kept here and reaches nobody. Pass a link on to its addressee only.
outbox-empty = The outbox is empty.
tariff-none = No tariff is in force, so nothing is charged.
tariff-since = In force since { $date }.
tariff-in-force = In force
tariff-add = Add a tariff
tariff-lead = A new tariff applies to approvals from its first day; invoices already issued do not change. Amounts are in đồng.
label-effective_from = First day
label-per_dossier = Per dossier
label-per_document = Per stand-alone document
label-per_minute = Per minute of recording
label-basis = Legal basis
hint-date = Day/month/year, such as 01/07/2027.
hint-basis = The number and date of the decision that sets the rates.
## Taking in holdings

desk-deliveries = Import
deliveries-lead = Upload packages (ZIP, tar), an EAD finding aid, or a spreadsheet with its scans. You see what would be imported first: nothing goes in until you confirm.
deliveries-template = Download the spreadsheet template
deliveries-past = Deliveries
deliveries-none = There are no deliveries yet.
label-delivered = Files
hint-delivered = You may choose several. If the scans are in folders, put them into one ZIP with the spreadsheet.
label-blank_mode = Where a dossier states no access mode
label-replace = Replace dossiers of the same code that came in another package
delivery-upload = Upload and check
delivery-uploading = Uploading
delivery-upload-failed = The upload failed. Check the connection and the size of the files, and try again.
delivery-number = Delivery { $id }
delivery-more-files = and { $count } more
delivery-watched = from the watched folder
delivery_state-checking = Checking
delivery_state-checked = Waiting for confirmation
delivery_state-importing = Importing
delivery_state-done = Done
delivery_state-discarded = Discarded
delivery-running = You may leave this page; the work goes on.
delivery-refresh = Show the latest progress
delivery-confirm = Import
delivery-discard = Discard
delivery-nothing = There is nothing new to import. Mend any faults below, and upload again.
delivery-report = Download the report
delivery-more-findings = The downloaded report has { $count } more.
delivery-warning = Warning
delivery-error = Error
delivery-documents = Documents: { $count }
outcome-imported = Imported
outcome-replaced = Replaced the earlier version
outcome-would_import = Would be imported
outcome-would_replace = Would replace the earlier version
outcome-unchanged = Held already, unchanged
outcome-packed = Written
outcome-refused = Refused
done-delivery_discarded = The delivery is discarded, and its files are deleted.
error-delivery_moved_on = This delivery is no longer waiting for confirmation.
error-scanner_down = Files cannot be scanned for viruses just now. Try again later.
invalid-infected = The virus scanner does not accept this file.
template-guide =
    Each row is a document. The yellow columns describe its dossier; fill them in the dossier's first row.
    Mã hồ sơ: if blank, it is taken from the files' names (code.position.pdf) or made of fonds, inventory, box and number.
    Write dates as 05/03/2010, 03/2010 or 2010.
    A dossier without an access mode is conditional. A document without one takes its dossier's.
    Đường dẫn file: the scan's name, with its folder if it has one. Attachments follow after semicolons. Leave it blank for a document that is not digitised.
    Columns may be moved, and unused ones removed.

## Describing

describe = Edit the description
describe-lead = Your corrections stay when the package is imported again, except in a field that the package itself changes.
describe-back = Back
hint-record_date = For example 05/03/2010, 03/2010, 1954 - 1975, circa 1930 or Bảo Đại năm thứ 5.
invalid-record_date = { $label }: this date is not understood. Write day/month/year, a year or a span of years.
rare = Rare
label-inside = With "open" or a day of opening: the same for every conditional dossier and document inside
withdrawn-list = Recently withdrawn
field-fondsState = State of the fonds
field-series = Series
field-extent = Extent
field-history = History
field-arrangement = Arrangement
field-terms = Terms of use
hint-names = Put a semicolon between several names.

approve-partly = Documents approved: { $approved }. Requests left as they were: { $skipped }.
error-too_many_approvals = Approve at most { $limit } requests at once.
preview-recording = This is the original, without a watermark. If the browser cannot play it:
preview-recording-file = open the file
job-carry_access = Carry a change of access through a large fonds
desk-tools = Other lists and tools
