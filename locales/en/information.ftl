## Asking

information = Ask for information
information-offer = Ask the archive to find and compile it
information-lead = You name a subject. The archive takes up to { $sources } documents that fit best, decides within 6 working days, and sends the result once you have paid.
information-picked = Also use these records that I picked
label-question = Subject
hint-question = A few key words, such as the name of a building, an event or a place.
label-form = Form of the result
label-fields = Columns of the list (at most 4)
form-list = List of records
form-extracts = Extracts
form-synthesis = Synthesis
form-statistics = Statistics
form-about-list = The documents on the subject, in the order of time.
form-about-extracts = Word-for-word passages, each with its archival code and page.
form-about-synthesis = Passages without repeats, arranged by time and source.
form-about-statistics = Figures and charts on the fonds and their use; no subject is needed.
list-field-code = Archival code
list-field-title = Title
list-field-date = Date
list-field-creator = Creator
list-field-reference = Number
list-field-type = Type
invalid-too_many_fields = A list has at most { $limit } columns.
invalid-no_sources = No record on this subject was found. Try other words.
label-per_information = Fee for one request for information
invoice-information = Fee for information
unit-information = { $count } request
state-drafting = The result is being drafted from these
state-answered = Sources of the result
files-result = Your result
subject-answered = The result of request { $code } is ready
notice-answered = The archive has approved the result of your request for information. Download it within 15 days.
event-source_added = Sources added: { $count }
event-answered = The result approved and sent

## The editor

queue-drafting = To draft
only-information = Information
source-offer = Add a source
label-source = Archival code of the source
draft-open = Edit the result
draft-heading = Draft result of request { $code }
draft-nothing = There is nothing yet. Add from the sources, or explain in the introduction.
draft-introduce = Save the introduction
draft-correct = Compare with the page, and correct
draft-save = Save the passage
draft-up = Move up
draft-down = Move down
draft-drop = Drop it
draft-add = Add to the result
draft-sources = Look at the sources
draft-approve = Approve and send
draft-approve-about = The result is exactly what is saved on this page, and takes the place of any earlier one.
label-introduction = Introduction
label-passage = Passage
label-item = Source
label-page = Page
label-part = Part of the draft
done-answered = The result is sent to the reader.
error-not_information = This is not a request for information.
error-no_source_open = No source is approved and paid for, or the period has ended.
error-draft_moved_on = The draft has just changed. Look at it again before going on.
error-draft_empty = The draft is empty.

## The result

result-date = %d %B %Y
result-year = { $year }
result-undated = Undated
result-source = { $title }, archival code { $code }, page { $page }
result-signed = Digitally signed
result-verify = To verify, scan the code or visit { $link }
origin-ocr = Read from a scan by machine (OCR); it may have mistakes.
origin-staff = Copied from the page's image by an archivist.
figures-dossiers = Dossiers by fonds
figures-documents = Documents by fonds
figures-media = Documents by medium
figures-access = Documents by access
figures-digitised = Documents, digitised or not
figures-uses = Documents served, by fonds
figures-readers = Readers by purpose
column-chart = Figure
column-group = Group
column-count = Count
