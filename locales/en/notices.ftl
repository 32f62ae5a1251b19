## The list, and the frame of a mail

notices = Notices
notices-none = You have no notices.
notice-new = New
mail-greeting = Dear { $name },
mail-closing = Yours faithfully, { $archive }

## Accounts

subject-confirm_email = Confirm your registration as a reader
notice-confirm_email = To finish registering, open the link below within 3 days. If you did not register, please ignore this message.
subject-reset_password = Reset your password
notice-reset_password = To choose a new password, open the link below within 2 hours. If you did not ask for it, please ignore this message.
subject-already_registered = This address already has an account
notice-already_registered = Someone has just registered with your address. It already has an account, so nothing has changed. If you have forgotten your password, you can reset it here.
subject-password_changed = Your password was changed
notice-password_changed = The password of your account has just been changed. If that was not you, reset it now and tell the archive.
subject-account_waiting = A new reader has registered
notice-account_waiting = A registration is waiting. The account is due within 1 working day.
subject-account_issued = Your reader's account is issued
notice-account_issued = Your account number is { $number }. You can now ask to read records.
subject-account_refused = Your registration was refused
notice-account_refused = The archive cannot issue your account; you may register again. Reason: { $reason }

## Requests

subject-received = Request { $code } received
notice-received = The archive has received request { $code } and will decide it by { $due }.
subject-waiting = New request { $code }
notice-waiting = Request { $code } is waiting for a decision, which is due on { $due }.
subject-referred = Request { $code } needs your decision
notice-referred = An archivist has referred conditional documents of request { $code }. The decision is due on { $due }.
subject-decided = Result of request { $code }
notice-decided = Your request { $code } has been considered, with this result.
subject-priority_accepted = Priority accepted for request { $code }
notice-priority_accepted = Your priority category is accepted. Any reduction applies to what you have not yet paid.
subject-priority_rejected = Priority not accepted for request { $code }
notice-priority_rejected = The papers so far do not prove your priority category. You can add papers to have it judged again.
subject-paid = Payment received for request { $code }
notice-paid = The archive has received your payment for request { $code }.
subject-cancelled = Items of request { $code } cancelled
notice-cancelled = As you asked, these documents have been taken out of request { $code }.
subject-served = Documents of request { $code } handed over
notice-served = The archive has recorded these documents as used on site, collected or posted.
subject-ended = The period of request { $code } has ended
notice-ended = The period for documents of request { $code } has ended. If you still need them, send a new request.
notice-more = and { $count } more
notice-fee = Fee to pay: { $amount }, on invoice { $invoice }, by { $due }.
subject-proof_added = New papers for request { $code }
notice-proof_added = The reader has added papers to request { $code }.
subject-restricted = Request { $code } has changed
notice-restricted = The archive has changed the access to something that was approved in request { $code }, so you cannot use it at present. Please look at the request.
mail-rejected = The mail server rejected the last e-mail to this address. Reach the reader in another way, and check the address.
