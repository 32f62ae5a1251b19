## Ordering

label-copy_type = Form of use
kind-read = Read online
kind-plain = Plain copy
kind-certified = Certified copy
kind-dip = Certified package (DIP)
kind-paper = Paper copy
kind-about-read = To view, without downloading.
kind-about-plain = A file to keep for reference, without a signature.
kind-about-certified = A file that the archive has signed digitally, to submit to another office. If that office needs paper, choose a paper copy.
kind-about-dip = A ZIP with the original file and a certificate. You need it only if the recipient wants to check the original's own signatures.
kind-about-paper = To collect at the archive, or by post.
summary-on-site-read = { $count } can be used only at the archive.
summary-on-site-paper = Not included: { $count } whose pages the archive has to count.
summary-approved-only = These fees are estimates; you pay only for what is approved.
basket-estimate = Work out the fee again
pages-of = Pages of “{ $title }”
pages-ordered = Pages { $range }
hint-pages = For example: 1-2. Leave it blank for all { $pages } pages.
label-pages = Pages
label-copies = Number of copies
hint-copies = Paper is charged for each copy, and a digital copy only once.
label-delivery = Delivery
delivery-account = Download from the account
delivery-email = By e-mail
delivery-collection = Collect at the archive
delivery-post = By post
label-address = Postal address
hint-address = Needed only for delivery by post.
unit-page =
    { $n ->
        [one] { $count } page
       *[other] { $count } pages
    }
unit-copied_minute =
    { $n ->
        [one] { $count } minute
       *[other] { $count } minutes
    }
unit-certification =
    { $n ->
        [one] Certifying { $count } document
       *[other] Certifying { $count } documents
    }
unit-paper_page =
    { $n ->
        [one] { $count } printed page
       *[other] { $count } printed pages
    }

## Receiving

state-issued = Copy granted
state-printing = Paper copy being prepared
state-ready = Paper copy ready
state-delivered = Paper copy handed over or posted
download-until = Can be downloaded until the end of { $date }
pay-until = To be paid by the end of { $date }
files-yours = Your files
files-being-made =
    { $n ->
        [one] { $count } document is being prepared.
       *[other] { $count } documents are being prepared.
    }
download = Download
reload = Reload the page
copy-revoked = The copy was revoked. Reason: { $text }
event-copied =
    { $n ->
        [one] Copies of { $count } document made
       *[other] Copies of { $count } documents made
    }
event-revoked = A copy revoked
event-ready =
    { $n ->
        [one] Paper copies of { $count } document ready
       *[other] Paper copies of { $count } documents ready
    }
mail-attached = The copies are attached.
subject-copied = The documents of request { $code } are ready
notice-copied = These documents are ready. Sign in to open or download them.
subject-copy_failed = Copies for request { $code } could not be made
notice-copy_failed = Making the copies failed and will be tried again. The request's page gives the cause.
subject-revoked = A copy of request { $code } was revoked
notice-revoked = The archive has revoked a copy that it issued to you, which is no longer valid. The request's page gives the reason.
subject-ready = The paper copies of request { $code } are ready
notice-ready = The paper copies are printed. If you chose to collect them, bring your identity paper to the archive.

## Verifying

verify = Verify a copy
verify-lead = Enter the verification code that is printed on the copy, or send the file itself.
verify-again = Verify a file or another code
verify-submit = Verify
label-verification_code = Verification code
hint-verification_code = 12 letters and digits, at the foot of each page or on the certificate.
label-file = The copy's file
hint-verify_file = The file is only compared, and is not kept.
verdict-valid = This copy is valid
verdict-expired = This copy has expired
verdict-revoked = This copy has been revoked
verdict-changed = This file has been changed
verdict-about-valid = The archive issued a copy with this code.
verdict-about-expired = The archive issued this copy, but its period of use has ended.
verdict-about-revoked = It is no longer valid. Please do not accept it.
verdict-about-changed = The code is real, but this is not the file that was issued. Ask for the file exactly as it was received.
verify-file-matches = The file that you sent is exactly the one that was issued.
verify-code-only = A code does not show whether the content was changed. If you have the file, send it to be compared.
verify-kind = Kind of copy
verify-issuer = Issued by
verify-issued = Issued on
verify-until = Valid until the end of
verify-revoked = Revoked on
verify-recipient = Recipient
verify-not-public = Not disclosed

## For staff

files-staff = Copies and files to print
files-failed = This failed. It will be tried again, at no further cost to the reader.
label-days_of_use = Days for which the copy is valid
label-tracking = Who collected it, or the postal number
hand-over-ready = Tell the reader that it is ready
hand-over-paper = Record as collected or posted
convert-offer = Print as a converted record: { $title }
convert-part = Which file, if there are attachments
convert-submit = Make the file to print
label-place = Place
label-post = The signer's post
label-signer = The signer's name
label-transcript = The words of the recording
revoke-offer = Revoke this copy
revoke-submit = Revoke
hint-revocation = The recipient will see the reason. Revoking cannot be undone.
label-per_page = Per copied page
label-per_copied_minute = Per copied minute
label-per_certification = Per certification
label-per_paper_page = Per page on paper
admin-signing = Signing key
signing-key = { $name }, valid until { $date }.
signing-none = No certified copy can be ordered, because:
signing-unset = No signing key is set (signing.p12 or signing.module), so no certified copy can be ordered.
program-found = Installed
program-no-ffmpeg = Not installed: recordings are served only on site or in a DIP
program-no-office = Not installed: office files are served only on site or in a DIP
job-make_copies = Making copies
job-delete_copies = Deleting copies
subject-key_ending = The signing certificate ends soon
notice-key_ending = The certificate that signs copies ends within 30 days. After that, no certified copy can be issued.
subject-reopened = Request { $code } will be approved again
notice-reopened = The archive did not manage to prepare these documents in time, and will approve them again for a new period. You pay nothing more.
subject-copy_outdated = A copy in request { $code } is no longer valid
notice-copy_outdated = The archive has corrected the file from which your copy was made. Please delete the earlier copy. While your period runs, the copy is made again at no charge.
subject-copy_barred = A copy in request { $code } was barred
notice-copy_barred = The source file of a copy in request { $code } has changed, so the copy is revoked. It is made again if the document can still be served. Destroy any print of it. The audit trail shows whether the reader has downloaded the old one.
copy-source-changed = The source file has been corrected.
subject-source_changed = The source of a copy issued for request { $code } has changed
notice-source_changed = A copy that was issued for request { $code } is still valid, and its source file has just been replaced. If the old file was the wrong one, revoke the copy.
flaws-heading = Problems with the files
flaws-no-copy = No digital copy can be made of this file.
flaw-unreadable = Page { $pages }: cannot be read.
flaw-incomplete = Page { $pages }: part of it cannot be shown.
flaw-missing_letters = Page { $pages }: letters may be missing or wrong, because the file lacks a font.
flaw-differs = Page { $pages }: the copy differs from the source.
flaw-current_date = Page { $pages }: the file fills in dates by itself, so a date may be the day on which it was converted, not the document's own.
flaw-notes = Page { $pages }: the file has notes, comments or attachments that are not shown on the page.
held-source = See the source page
held-draft = Download the draft copy
held-about = The copy is not signed yet. Compare these pages with the original. If you do not certify it, the document waits for a decision again; once it is refused, its fee is due for a refund.
held-accept = It is faithful: sign the copy
held-decline = Do not certify
held-waits = An archivist will compare these pages with the original before the copy is signed.
queue-checking = To check
subject-copy_held = A copy in request { $code } needs checking
notice-copy_held = A certified copy in request { $code } may differ from the original, so it is not signed yet. Open the request and check the pages that it names.
event-copy_held = A copy waits to be checked against the original
event-copy_accepted = A copy was checked and found faithful
event-copy_declined = A copy was not certified
error-copy_impossible = No copy of “{ $title }” can be made ({ $cause }). Refuse this document, or replace its file.
error-being_tried = The files of these documents are still being checked. Try again in a few minutes.
job-try_files = Try the ordered pages
job-retry_files = Read files again that could not be shown
viewer-adjust = Brightness and contrast
viewer-brightness = Brightness
viewer-contrast = Contrast
viewer-reset = Reset
