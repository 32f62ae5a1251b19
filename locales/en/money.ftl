## Invoices

invoice-postage = Postage
invoice-rare = Surcharge for a rare document: { $title }
invoice-print = Print invoice { $number }
receipt-print = Print receipt { $number }
unit-postage = { $count } parcel
label-per_postage = Postage for one request
item-donated = Given to the archive by the reader: no fee
event-donated = Fee waived for donated documents: { $count }
donor-offer = Waive the fee for a donor
donor-submit = Waive the fee for those ticked
subject-donated = Donated documents are free on request { $code }
notice-donated = You pay nothing for the documents that you gave to the archive.

## Paying

pay-heading = Pay invoice { $number }
pay-lead = Scan the code with your banking app. On a phone, save the code and open that picture in the app. Leave the amount and the memo as they are.
pay-at-once = The documents open by themselves when the money arrives.
pay-by-statement = The documents open once the archive has checked its bank statement.
pay-qr = VietQR code of invoice { $number }
pay-save-qr = Save the code, to scan it on this same phone
pay-show-qr = Show the QR code for a transfer
pay-bank = Bank
pay-account = Account
pay-holder = Holder
pay-vnpay = Pay through VNPAY
label-amount = Amount
label-memo = Memo
label-method = Way of paying
next-covered = You have paid more than is due. An archivist will check, open the documents and refund the rest.
done-gateway_paid = The gateway reports success. The documents open as soon as its confirmation reaches the archive.
done-gateway_left = The payment was not completed. You can try again or pay in another way.
notice-pay-online = You can pay online on the request's page.
credit-held = Received and not yet set against a fee: { $amount }.
subject-payment_held = Money received for request { $code }
notice-payment_held = The archive has received and recorded your money for request { $code }. It has paid no fee yet, because the request is not fully decided or the amount differs from what is due. It will count towards the fee, and any surplus is refunded.
subject-refunded = Refund on request { $code }
notice-refunded = The archive has recorded a refund to you. The amount is on the page of request { $code }.
admin-paying = Ways of paying

## The ledger

desk-payments = Payments
ledger = Ledger
ledger-of-request = Money received and refunded
entry-received = Received
entry-unmatched = Received
entry-assigned = Assigned to the request
entry-returned = Returned to the payer
entry-dismissed = Not a reading room fee
entry-reopened = Unmatched again
entry-detached = Taken off the request
entry-applied = Set against the fee
entry-reversed = Fee reversed
entry-refunded = Refunded
entry-echo = Same as an earlier row
method-counter = At the counter
method-transfer = Transfer, confirmed at the desk
method-sepay = Transfer
method-vnpay = VNPAY
method-statement = Statement
payment-paid = Matched
payment-early = Early
payment-late = Late
payment-repeated = Repeated
payment-short = Short
payment-excess = Excess
payment-unmatched = Unmatched
payments-none = There are none.
payment-from-credit = Pay from the money received
payment-seen = I have seen the money arrive
unmatched-heading = Money that belongs to no request yet
held-heading = Requests that hold unused money
column-credit = Unused
label-request = Request code or invoice number
label-action = Action
label-invoice = Invoice
place-assigned = Assign to the request
place-returned = Returned to the payer
place-dismissed = Not a reading room fee
place-reopened = Reconsider
error-payment_placed = This payment has been dealt with already.
invalid-unknown = { $label }: not found.
subject-payment_unmatched = A payment matches no request
notice-payment_unmatched = Money has arrived that the portal could not assign to a request.
subject-payment_to_check = A payment on request { $code } needs checking
notice-payment_to_check = Request { $code } has received money that is not what is due.

## Refunds

refund-offer = Refund, or move money to another request
refund-lead = The portal sends no money: record it once the reader has been paid. What is open stays open.
refund-source = Refund from
refund-credit = Unused money: { $amount }
refund-submit = Record the refund
refund-detach = Take it off, for another request
done-detached = The money is taken off. Assign it to the right request under Payments.
subject-payment_moved = Money was moved from request { $code }
notice-payment_moved = The archive has taken money off request { $code }, to put it on the right request.
done-refunded = The refund is recorded and the reader has been told.
invalid-refund = The refund must be more than 0 and at most { $limit } đồng.
error-ledger_moved_on = The request's ledger has a new row; this may be recorded already. Check it before going on.

## The demo's stand-ins

stand-in-bank = Make-believe bank
stand-in-gateway = Make-believe gateway
stand-in-about = This page exists only in the demo and moves no real money. It sends the portal the same message that a bank or a gateway would.
hint-stand_in = Try changing the amount or the memo to see what the portal does.
stand-in-transfer = Pretend to transfer
stand-in-pay = Pretend to pay { $amount }
stand-in-leave = Cancel
done-transferred = The make-believe bank has reported the transfer.
invalid-whole_amount = { $label }: enter a whole number above 0.

## Money that is owed back, or in doubt

subject-refund_owed = A refund is due on request { $code }
notice-refund_owed = The archive cannot deliver all that you paid for in request { $code }, or has charged more than was due. The request's page shows the amount that it will return.
subject-refund_due = Request { $code } needs a refund
notice-refund_due = The reader has paid for something in request { $code } that will not be delivered. Return the money, and record the refund on the request.
subject-payment_suspect = VNPAY is checking a payment for request { $code }
notice-payment_suspect = VNPAY has taken the reader's money and marked the transaction as suspicious. Accept or reject it in VNPAY's merchant portal; the portal then learns the result.
subject-covered = No second fee for request { $code }
notice-covered = You can already read these documents under another request, so they are not charged again. They are open for as long as that request runs.
error-claim_swapped = The reader changed the category while the claim was waiting. Open the request again, and send its version with your decision.
job-query_vnpay = Ask VNPAY about a payment
error-below_vnpay_minimum = VNPAY takes no payment below { $least }. Please pay by transfer or at the counter.
error-payment_under_review = VNPAY has taken money for this request and is checking the payment, so no more is taken now.
error-maybe_confirmed = Nothing is due on this request, and a transfer of the same amount was confirmed on it by hand. If this is that transfer, mark it as the same; if the reader paid twice, record it as returned.
invalid-not_confirmed = { $label }: no transfer of this amount was confirmed by hand on that request.
subject-payment_rejected = A VNPAY payment for request { $code } did not go through
notice-payment_rejected = The payment that VNPAY was checking has been rejected. VNPAY or your bank returns what was taken.
refund-owed = The archive will refund { $amount } for what was paid and is not delivered.
refund-keep = Still deliver the paper copies or the result that wait, even after a refund in full
refunds-heading = Refunds due
refunds-lead = These readers paid for something that cannot be delivered. Return the money, then record it on the request's page.
suspect-heading = Payments that VNPAY suspects
suspect-lead = VNPAY has taken the reader's money. Accept or reject the payment in VNPAY's merchant portal. The portal asks for the result every hour, or you can record it here.
suspect-received = The money was received
suspect-rejected = It was rejected
lookalike = This may be the transfer that was confirmed by hand at { $at } on request { $code }.
lookalike-same = Mark as the same as on { $code }
