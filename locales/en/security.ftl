## One's own security

security = Password and security
owes-password = Before you start work, change to a password with small letters, capitals, digits and a special character.
owes-second-factor = Before you start work, turn on two-step sign-in.
no-password-yet = I have no password yet, or forgot it
error-secure_first = A staff account needs a strong password and two-step sign-in before it can do anything else.
invalid-weak_password = A staff password needs small letters, capitals, digits and a special character.
second-factor = Two-step sign-in
second-factor-lead = Besides your password, you will enter a 6-digit code from an authenticator app on your phone.
second-factor-set-up = Set it up
second-factor-scan = Scan the code with an authenticator app, or type the characters below into it.
second-factor-qr = QR code for an authenticator app
second-factor-on = Turn on two-step sign-in
second-factor-off = Turn off two-step sign-in
second-factor-is-on = It is on. Recovery codes left: { $count }.
second-factor-replace = Turn it off, or start again for a new phone and new recovery codes
label-otp = Two-step code
label-otp_password = Your password
hint-otp = The 6 digits that the app shows now.
hint-otp_or_recovery = The 6 digits that your authenticator app shows now, or a recovery code.
invalid-wrong_code = The code is wrong or has been used. Wait for a new one, and check your phone's clock.
error-code_needed = This account also needs a two-step code (otp).
error-code_too_late = The time for entering a code has passed. Sign in again.
error-second_factor_on = Two-step sign-in is on already.
secrets-recovery = Recovery codes
secrets-about-recovery = Print or copy these and keep them safe: they are shown only now. Without your phone, each signs you in once.
secrets-token = API token
secrets-about-token = Copy it now: it is shown only once. Whoever has it can use your account.
secrets-kept = I have kept it
sessions = Signed-in devices and tokens
session-browser = Browser
session-api = API token
session-times = Since { $since }; last used about { $used }; ends on { $until }
session-current = This device
session-end = End
done-session_ended = That session or token has ended.
token-offer = Make a token for another program
token-make = Make the token
label-token_name = A name for it
label-token_password = Your password
subject-second_factor_on = Two-step sign-in is on
notice-second_factor_on = Two-step sign-in was turned on for your account. If that was not you, tell the archive at once.
subject-second_factor_off = Two-step sign-in is off
notice-second_factor_off = Two-step sign-in was turned off for your account. If you did not ask for that, change your password and tell the archive at once.

## OpenID Connect

login-oidc = Sign in with { $name }
error-oidc_failed = Signing in through the other system did not work. Try again, or use your password.
error-use_provider = This account has its second factor at the outside provider. Sign out, and sign in through that.
error-oidc_no_account = No usable account has your verified e-mail address. Register, or use your password.

## Personal data

profile = Personal data
profile-correct = Correct the details
profile-lead = Your name, identity paper, e-mail address and telephone number change once an archivist has checked them. The rest is saved at once.
export = Download my data
export-lead = One JSON file with your account, requests, fees, notices and activity.
erasure-lead = Your account will be closed, and your papers, contact details and messages will be deleted. If you ever sent a request, the registers, the ledger and the audit trail keep your name, your account number, the memos of transfers, the network addresses of sign-ins and which records you used.
erasure-ask = Ask for erasure
erasure-final = Erasure cannot be undone.
label-erasure_password = Your password
petition-correction = Request for correction
petition-erasure = Request for erasure
petition-waits = sent at { $at }, and waiting for an archivist.
petition-new = New details
petition-grant = Grant it
petition-withdraw = Withdraw it
error-other_petition = You have another request waiting. Withdraw that first.
subject-petition_filed = Your request about personal data is received
notice-petition_filed = The archive has received a request to correct or erase this account's data. If it was not yours, change your password and withdraw it at once.
done-petition_sent = Your request has been sent to the archive.
error-erasure_must_wait = Erasure has to wait: the reader has a request that is open or running, or money that is not refunded.
subject-petition_waiting = A request about personal data
notice-petition_waiting = Someone has asked for their personal data to be corrected or erased.
subject-corrected = Your details are corrected
notice-corrected = The archive has corrected your details as you asked. If your e-mail address or telephone number changed, sign in with the new one.
subject-petition_refused = Your request was not granted
notice-petition_refused = The archive has not granted your request about your personal data. Reason: { $reason }

## Looking after accounts

admin-staff = Staff
staff-add = Add a member of staff
staff-change = Change
staff-seen = issued or last used on { $date }
hint-staff_email = A link to set the password goes to this address.
label-role = Role
label-measure = Measure
standing-offer = Suspend the account, or remove two-step sign-in
measure-suspend = Suspend the account
measure-restore = Restore the account
measure-set_role = Change the role
measure-remove_second_factor = Remove two-step sign-in
standing-unconfirmed = Unconfirmed
standing-waiting = Waiting
standing-active = Active
standing-refused = Refused
standing-replaced = Replaced
standing-suspended = Suspended
standing-erased = Erased
standing-locked = Locked after wrong tries
invalid-other_role = Choose a staff role other than the present one.
error-own_account = You cannot do this to your own account.
error-account_moved_on = The account is no longer in the state for this; someone else may have just dealt with it.
error-account_suspended = Your account is suspended. Please contact the archive.
dormant-reason = not used for { $days } days
subject-locked = Your account is locked after wrong tries
notice-locked = Your password or code was wrong several times, so your account is locked until { $reason }. An admin can unlock it sooner.
subject-suspended = Your account is suspended
notice-suspended = The archive has suspended your account. Reason: { $reason }
subject-restored = Your account is restored
notice-restored = You can sign in again.
subject-role_changed = Your role has changed
notice-role_changed = An admin has changed your role. Please sign in again.
