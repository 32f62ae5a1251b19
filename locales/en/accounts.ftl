## Roles

role-reader = Reader
role-archivist = Archivist
role-authority = Authority
role-admin = Administrator

## Registration

register = Register
register-heading = Register as a reader
register-lead = You need an account to read records or order copies. The archive issues it within 1 working day.
register-consent = I agree that { $archive } keeps and uses these details to issue my account, handle my requests and record my use of records.
register-submit = Send the registration
register-have-account = I already have an account
done-registered = We have sent you an e-mail. Open its link within 3 days to confirm your registration. If you cannot find it, look in your spam folder.
done-registered_by_phone = Your registration has been received. Sign in with your telephone number to see when the account is issued.
label-name = Full name
label-id_kind = Identity paper
label-id_number = Identity number
label-email = E-mail address
label-phone = Telephone number
label-password = Password
label-current_password = Current password
label-workplace = Workplace
label-priority = Priority category
label-note = Note
label-consent = Consent
identity-citizen = Personal identification number
identity-other = Passport or other paper
priority-none = None
hint-id_number = A personal identification number has 12 digits and is printed on the identity card.
hint-email = For signing in and for notices. If you have none, a telephone number is enough.
hint-phone = Needed if you have no e-mail address.
hint-priority = Some readers pay a reduced fee, or none.
hint-new_password = Choose a new password of at least 8 characters.
show-password = Show the password
confirm-heading = Confirm your registration
confirm-lead = Enter the password that you chose when you registered.
confirm-submit = Confirm
confirm-forgot = Forgotten it? Register again
done-confirmed = Your e-mail address is confirmed.

## Signing in

sign-in = Sign in
sign-out = Sign out
done-signed_out = You have signed out.
label-login = E-mail address, account number or telephone number
hint-login = An account number looks like DG000123. A telephone number works only for an account without an e-mail address.
link-again = Get a new link
hint-confirm_change = Enter your password to confirm the changes.
label-new_password = New password
login-no-account = No account yet?
forgot-heading = Forgotten password
forgot-lead = We will send you a link for choosing a new password. If you have not confirmed your registration, we will send that link again.
forgot-submit = Send the link
forgot-no-email = If your account has no e-mail address, take your identity paper to the archive to get a new password.
done-link_sent = If this address has an account, a message will reach it in a few minutes.
reset-heading = Choose a new password
reset-submit = Save the password
done-password_set = Your password is saved. Please sign in.

## One's own account

account-heading = My account
account-number = Account number
account-consented = Consent given at
account-waiting = Your account will be issued by { $due }. Meanwhile you can search and pick records.
account-refused = Your registration was refused. You can read why in your notices, and register again.
password-change = Change the password
done-password_changed = Your password is changed, and your other devices are signed out.
mail-language = Language of your mail
