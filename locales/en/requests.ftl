## The basket

basket = Basket
basket-empty = Your basket is empty. Search, and press “Pick” beside what you need.
basket-chosen = You have picked
basket-remove = Remove
basket-find-more = Find more records
basket-send = Your request
basket-submit = Send the request
basket-sign-in = Sign in to send the request. What you have picked stays in the basket.
summary-documents = Documents
summary-conditional =
    { $n ->
        [one] { $count } needs the authority's consent
       *[other] { $count } need the authority's consent
    }
summary-due = Decision by
label-purpose = Purpose
label-purpose_text = Reason for the request
label-proof = Supporting papers
hint-purpose_text = For example: to complete a pension claim. A clear reason speeds the decision.
hint-priority_claim = To pay a reduced fee or none, attach proof.
hint-proof = A letter of introduction, or proof of priority. Up to 5 PDF files or photographs of 10 MB each.
hint-proof_again = If you had chosen files, please choose them again.
done-submitted = Your request has been received.

## A request

my-requests = My requests
requests-none = You have sent no requests. Start by searching for a record.
request-heading = Request { $code }
request-sent = Sent at { $at }
request-due = Due on { $date }
request-particulars = About the request
request-no-items = Nothing in this request can be served any longer. Contact the archive if you need help.
status-to_pay = Fee to pay
status-readable = Granted
status-waiting = Awaiting a decision
status-closed = Closed
next-to_pay = You have { $amount } to pay; at the counter, quote { $code }. The documents open as soon as the archive has the money.
next-readable = The approved documents and their deadlines are listed below.
next-waiting = You will be told the result by { $due }.
next-closed = If you still need the documents, send a new request.
status-refused = Refused
next-refused = The reason is given below. If you have a question, write to us on this page.
next-printing = Your paper copy is being prepared. We will tell you when it is ready or posted.
next-ready = Bring your identity document to the archive, and quote { $code } to collect your copy.
next-drafting = The archive is preparing your result, and will tell you when it is ready.
copy-valid-until = The copy is valid until the end of { $date }.
files-hand-in = To submit it to another office, send this very file. A printout, or a file saved again by another program, has no digital signature.
state-pending = Awaiting the archivist's decision
state-referred = Awaiting the authority's decision
state-approved = Approved, awaiting payment
state-active = Available
state-served = Used at the archive
state-refused = Refused
state-cancelled = Cancelled
state-lapsed = Lapsed unpaid
state-expired = Expired
state-suspended = Suspended
read = Read
read-until = Available until the end of { $date }
on-site-until = For use at the archive until the end of { $date }
item-reason = Reason: { $text }
item-note = Note: { $text }
item-opinion = The archivist's opinion: { $text }
cancel-offer = I no longer need these
cancel-submit = Cancel the ticked documents
done-cancelled = The ticked documents are cancelled.
proof-offer = Add papers
proof-submit = Send the papers
done-attached = Your papers have been received.
claim-open = Not yet judged
claim-accepted = Accepted
claim-rejected = Not accepted

## Fees

fees = Fees
fee-none = No fee
fee-example = These rates are examples, not an official tariff.
counter-place = Where to pay: { $place }
invoice-heading = Invoice { $number }
invoice-unpaid = Unpaid
invoice-paid = Paid
invoice-void = Void
invoice-reading = Fee for a record
invoice-reduction = less { $percent }%
invoice-total = Total
invoice-due = To be paid by the end of { $date }.
unit-dossier =
    { $n ->
        [one] { $count } dossier
       *[other] { $count } dossiers
    }
unit-document =
    { $n ->
        [one] { $count } document
       *[other] { $count } documents
    }
unit-minute =
    { $n ->
        [one] { $count } minute
       *[other] { $count } minutes
    }

## The timeline

timeline = Timeline
event-submitted =
    { $n ->
        [0] Request sent
        [one] Request sent for { $count } document
       *[other] Request sent for { $count } documents
    }
event-proof_added = Papers added
event-priority_accepted = Priority accepted
event-priority_rejected = Priority not accepted
event-approved =
    { $n ->
        [one] { $count } document approved
       *[other] { $count } documents approved
    }
event-refused =
    { $n ->
        [one] { $count } document refused
       *[other] { $count } documents refused
    }
event-referred =
    { $n ->
        [one] { $count } document referred to the authority
       *[other] { $count } documents referred to the authority
    }
event-invoiced = Invoice { $invoice } issued
event-voided = Invoice { $invoice } voided
event-paid = Invoice { $invoice } paid
event-opened =
    { $n ->
        [one] { $count } document opened
       *[other] { $count } documents opened
    }
event-served =
    { $n ->
        [one] { $count } document handed over
       *[other] { $count } documents handed over
    }
event-cancelled =
    { $n ->
        [0] Withdrawn by the reader
        [one] { $count } document cancelled by the reader
       *[other] { $count } documents cancelled by the reader
    }
event-ended =
    { $n ->
        [one] The period ended for { $count } document
       *[other] The period ended for { $count } documents
    }

## The viewer

viewer-back = Back to the request
viewer-page = Page
viewer-thumbnails = Thumbnails
viewer-zoom-in = Zoom in
viewer-zoom-out = Zoom out
viewer-rotate = Rotate
viewer-previous-document = Previous document
viewer-next-document = Next document
viewer-failed = This page could not be loaded.
viewer-keys = Left and right arrows turn pages; plus and minus zoom; R rotates; T shows thumbnails; F finds words; N and P go to the next and previous document.
fee-may-fall = We will check your priority category before you pay, so this fee may be reduced or waived.
error-approved_on_site = This document was approved for reading at the archive. To read it online, send a new request.
event-copy_barred = A copy was barred: its source file has changed
event-login_changed = Staff changed how the reader signs in
next-under_review = VNPAY has taken your money and is checking the payment. Do not pay again; the archive will tell you the result.
grants-heading = You can read this already
grants-until = Under request { $code }, until the end of { $date }
grants-about = Asking to read it again within this period is free, and does not extend the period.
login-changed-warning = Since this request was sent, staff have changed this reader's login or given them a new password. Check with the reader before you approve conditional documents.
login-changed-tag = Login changed
request-newer = This request has just changed. What you are typing is kept; once you have sent it, you will see the rest.
