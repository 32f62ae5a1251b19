## Other wording

search-also = Other wording was searched too:
search-only-typed = Search only what I typed
facet-exact = Only what was typed
search-related = This place was merged or divided. You may also search for:
tip-wording = Older spellings and former names are searched too: “chính phủ” finds “chánh-phủ”, and “Đà Nẵng” finds “Tourane”.
desk-spellings = Older spellings
label-spellings = Older spellings and former names
hint-spellings = One on each line. Forms that are joined by = find each other: chính phủ = chánh phủ. A < states a merger, which is only offered: Ninh Bình < Hà Nam, Nam Định. A line that starts with # is a comment.
invalid-spelling_line = { $label }: line { $limit } must read “A = B” or “A < B, C”, with 2 to 30 forms of up to 12 words each.
spellings-restore = Go back to the starting list
spellings-restore-about = All changes to this list will be lost.
action-spellings_changed = Changed the spellings

## Find my papers

my-papers = Find my papers
my-papers-offer = Cannot find your own or a relative’s papers? Ask the archive to look for them.
my-papers-lead = The text of personnel files cannot be searched by the public. Give us the name: an archivist will look for it, and the authority will decide. You pay only for documents that are approved.
my-papers-on-paper = Paper copy, to collect at the archive
label-person = Name of the person
hint-person = In full and with accents, as papers of that time have it.
hint-person_details = Year of birth, home town, where and when they worked, and which paper you need. If it is for someone else, say how you are related.
invalid-full_name = { $label }: give the full name, of 2 to 8 words.
seeking = Find the papers of { $name }
seeking-wait = The archive is looking for the papers of { $name }. What it finds will appear here.
seeking-cancel = Withdraw this request
seeking-about = The portal looks for this name in the text of conditional documents, and gives only codes and page numbers. Each search is recorded in the audit trail.
label-within = Search within
hint-within = The code of a fonds, series or dossier. Leave it blank to search everything.
seeking-start = Search conditional documents
seeking-running = Searching. In a large archive this may take a few minutes.
seeking-found = Documents that have the name
seeking-none = There are none.
seeking-more = There are more than are listed. Search a smaller part of the archive.
seeking-unread = Pages that OCR has not read yet, and which were not searched: { $pages }.
seeking-other-accents = Other accents
seeking-description = Description
label-codes = Codes of other documents
hint-codes = One on each line.
hint-seeking_message = Required if you add no document: tell the reader where you looked, and whom to ask next.
seeking-conclude-about = The reader will see the titles of what you add, so add them only if the reader may ask about this person. Then preview and refer them as usual.
seeking-conclude = End the search
error-not_seeking = No search for a person’s papers is waiting in this request.
error-not_empowered = The authority has not empowered you to search conditional documents.
error-unknown_document = No document has the code { $code }. The request has not changed.
event-papers_found = Documents found: { $count }
event-papers_not_found = No document was found
subject-papers_found = Documents were found for request { $code }
notice-papers_found = The archive has added these documents to request { $code }, and will tell you its decision. Open the request to read any message.
subject-papers_not_found = Nothing was found for request { $code }
notice-papers_not_found = The archive has ended its search, and has no document to add to request { $code }. Open the request to read its message.
subject-withdrawn = Request { $code } is withdrawn
notice-withdrawn = As you asked, the archive has stopped looking for the papers of request { $code }.
powers-heading = Searching for people’s papers
powers-about = An empowered archivist can search the text of conditional documents for the name in a request. They get only codes and page numbers.
power-held = Empowered
power-give = Empower
power-end = Withdraw
job-find_person = Search conditional text for a person
action-person_searched = Searched conditional text for a person
action-person_found = Got the result of a search for a person
action-papers_found = Added the papers that were found
action-papers_not_found = Reported that no papers were found
action-search_power_given = Empowered to search for people
action-search_power_ended = Withdrew the power to search for people

## OCR

ocr = OCR
ocr-read = Pages read by OCR: { $pages }.
ocr-pace = Pages an hour: { $pages }.
ocr-days-left = About { $count } days are left.
ocr-hours-left = About { $count } hours are left.
ocr-minutes-left = About { $count } min left.
transcribe = Correct the page text
label-page_text = The text of the page
hint-page_text = It is used for search and extracts. The original and the page’s picture do not change.
action-text_corrected = Corrected a page’s text
ocr-engine-fails = The engine under [ocr] does not start:
