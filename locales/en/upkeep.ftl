## Outages

error-database_down = The portal cannot reach its database at the moment. Whatever was confirmed is safe. Please try again in a few minutes.
error-storage_down = The portal cannot reach its file storage at the moment. Please try again in a few minutes.
error-disk_full = The server's disk is full, so this was not saved. Whatever was confirmed is safe. Please try again later.
error-file_withheld = This file failed its integrity check and is withheld until it is repaired. The admin has been told.
error-too_many_pages = You have opened too many pages in one minute. Please wait a moment and read on.
error-no_destinations = No backup destination is set. Name them under backup.destinations in phongdoc.toml, and restart.
unavailable-form = Keep this page open and reload it in a few minutes: the browser will send what you typed again.
unavailable-id = Reference, for telling the archive: { $id }

## The admin's overview

admin-disk = Disk
disk-free = { $free } free of { $size }
disk-low = The disk is nearly full. A full disk stops requests and payments.
admin-backups = Backups
backup-never = No backup yet
backup-stale = The backup is old, or lacks files.
backup-too-few = Article 27 of Circular 05/2025/TT-BNV asks for two backups on independent media. Name two under backup.destinations.
admin-fixity = File checks
fixity-progress = Each file is checked once in { $days } days. This round is { $percent }% done.
mail-queued = Waiting to be sent: { $count }.
admin-backlog = Waiting jobs
admin-backlog-none = No job is waiting.
backlog = Waiting: { $count }; the longest for { $minutes } min
job-draw_pages = Prepare the first pages
job-take_delivery = Take in a delivery
job-back_up = Back up
job-check_files = Check files
job-repair_file = Repair a file

## Checks, backups and recoveries

admin-preservation = Preservation
withheld-count = Files that are damaged or missing: { $count }.
withheld-about = They are withheld. The portal repairs them from a backup by itself; if it cannot, the status page says why.
harm-missing = missing
harm-damaged = damaged
backup-schedule = The portal backs up each day at { $hour }:00, and keeps each backup for { $days } days.
backup-now = Back up now
done-backup_asked = The backup has begun. Its result will be in the list below when it is done.
backup-log = Backup log (form 02)
backup-month = Month
print-form = Download to print (PDF)
runs = Checks, backups and recoveries
runs-none = There has been no check or backup yet.
run-check = Check
run-backup = Backup
run-recovery = Recovery
run-full = full
run-sound = Sound
run-faults = Faults: { $count }
run-files = Files: { $count }
run-form-check = Check report (form 01)
run-form-backup = Backup report (form 03)
run-form-recovery = Recovery report (form 04)
part-originals = Originals
part-proofs = Papers of requests
part-copies = Copies that can still be fetched
part-deliveries = Uploads that wait
part-settings = Settings and keys
part-database = Database (rows)
part-audit = Audit trail (rows)
part-ledger = Ledger
subject-files_damaged = A file is damaged or missing
notice-files_damaged = The portal has found a damaged or missing file. It withholds it, and will repair it from a backup. Please look at the result, and at the storage device.
subject-backup_failed = A backup has failed
notice-backup_failed = A scheduled backup has failed, or lacks files. Please look at the cause and mend it.
action-backup_asked = Asked for a backup
action-file_withheld = Withheld a damaged file
action-file_released = Released a file
