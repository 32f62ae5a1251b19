## Queues and claims

only-all = All
only-mine = Mine
only-unclaimed = Unclaimed
only-overdue = Overdue
only-read = Reading
only-copy = Copies
claim-request = Claim
claim-take-over = Take over
claim-release = Release
claimed-by = Claimed by { $name }
error-claimed_by_other = { $name } has claimed request { $code }. Take it over first if you need to decide it.

## Reminders

subject-due_today = Request { $code } is due today
notice-due_today = Request { $code } has documents that wait for your decision. It is due by the end of { $due }.
subject-overdue = Request { $code } is overdue
notice-overdue = Request { $code } was due on { $due } and still has documents that wait for your decision.
subject-ending = The period of request { $code } ends soon
notice-ending = The period ends soon for these documents of request { $code }. Pay what is still due, then read or download them in time.

## Questions and answers

messages = Messages
label-message = Message
message-to-staff = Ask or answer the archive
message-to-reader = Ask or answer the reader
message-send = Send the message
done-message_sent = The message is sent.
reader-wrote = The reader wrote
staff-wrote = We wrote last
subject-message = A message about request { $code }
notice-message = Request { $code } has a new message. Open the request to read and answer it.

## Official letters

letter = The authority's letter
letter-of = No. { $number } of { $date }, { $signer }
letter-offer = Record the authority's letter
label-letter_number = Number of the letter
label-letter_date = Date of the letter
label-letter_signer = Signer and post
label-letter_reason = Reason for refusing
label-letter_days = Days to read or download
hint-letter_date = Day/month/year. The period of use runs from this day.
letter-scan = Scan of the letter (not shown to the reader)
letter-silent = Not in the letter
letter-approve = Allowed
letter-refuse = Not allowed
letter-submit = Record the letter
done-letter_recorded = The letter is recorded and the reader has been told.
event-letter_recorded = The authority's letter recorded
invalid-letter_date = The letter needs a day/month/year between the day of the request and today.
invalid-period_over = Counted from that date, the period of use is over already; a new letter is needed.
subject-letter_recorded = A letter is recorded on request { $code }
notice-letter_recorded = An archivist has recorded the authority's decision by letter on request { $code }. The scan is on the request's page.

## The counter

desk-readers = Readers
readers-find = Name, account number, telephone or e-mail
readers-none = No reader was found.
reader-no-requests = This reader has made no request.
reader-add = New account at the counter
reader-add-lead = Check against the identity paper. The account is issued at once, and the reader sets the password.
reader-correct-lead = Correct only with the reader's papers before you. If the address or number that they sign in with changes, they will set a new password.
hint-counter_phone = Needed if the reader has no e-mail address.
consent-at-counter = The reader has read or heard the words above, and agrees.
invalid-consent_at_counter = The account can be made only with the reader's consent.
done-invited = The account is made, and a link to set its password is on its way by e-mail.
subject-invited = Your account has been made
notice-invited = Your account number is { $number }. Open the link below within 7 days to set your password.
slip = Reader's account slip
slip-lead = Scan the code with your phone within 7 days to set your password, then sign in with your telephone number. It works once; give it to nobody else.
slip-qr = QR code to set the password
slip-print = Print this page, or let the reader scan the code now.
slip-back = Open the reader's page
slip-again = Issue a slip for a new password
error-link_by_mail = A slip is only for an active reader without an e-mail address. Others reset their password from the sign-in page.
subject-link_issued = A slip for a new password was issued
notice-link_issued = An archivist has issued a slip to set a new password for your account. If you did not ask for it, tell the archive at once.
counter-request-how = To enter a request for this reader, pick the records and put { $number } in “For the reader” when you send it.
label-reader = For the reader
hint-reader = Account number, e-mail address or telephone number of the person at the counter.
invalid-no_reader = There is no such active reader; try the account number.
entered-at-counter = Entered at the counter

## The calendar

admin-calendar = Calendar
calendar-lead = Due dates count Monday to Friday, with the exceptions below. Check them against each year's official announcement.
calendar-none = No day off or extra working day is entered.
calendar-empty-year = No day off is entered for { $year }.
calendar-add = Add days off or extra working days
label-first_day = From
label-last_day = To
label-day_kind = Kind of day
day-off = Day off
day-working = Extra working day
invalid-day_span = The last day cannot be before the first, and at most { $limit } days can be entered at once.
done-calendar_saved = Saved. The due dates of waiting work are worked out again.
label-day = Day
