## Search

search = Search
search-label = Words to search for
search-placeholder = Name or number…
search-button = Search
search-total =
    { $n ->
        [one] { $count } result
       *[other] { $count } results
    }
search-partial = These are the closest matches; they may not have all the words that you typed.
search-nothing = Nothing was found. Check the spelling, try other words, or browse the fonds.
search-narrow = Narrow the results
facet-level = Level
filter-remove = (remove filter)
snippet-page = Page { $page }:
search-nothing-filtered = Nothing matches. Remove a filter, or try other words.
search-in-fonds = Search this fonds
search-in-dossier = Search this dossier
search-in-topic = Search this topic
suggestions = Suggestions
did-you-mean = Did you mean
found-on-pages = Found on pages:
viewer-find = Find in this document
viewer-not-found = Not found in this document.
viewer-no-text = This document has no text to search yet.

## Narrowing and order

filter = Filter
facet-q = Words anywhere
facet-title = Title
facet-number = Number and notation
facet-organ = Issuer's name
facet-code = Archival code
facet-text = Text of the document
facet-fonds = Fonds
facet-dossier = Dossier or series
facet-topic = Topic
facet-type = Type
facet-issuer = Creator
facet-language = Language
facet-medium = Medium
facet-access = Access
facet-digitised = Digital form
facet-years = Years
facet-from = From year
facet-to = To year
facet-since = New matches only
facet-any = Any
facet-more = Show more
digitised-true = Digitised
digitised-false = Not digitised
sort = Order
sort-relevance = Best match
sort-newest = Newest
sort-oldest = Oldest
sort-code = Catalogue order

## The advanced form

search-advanced = Advanced search
search-tips = Tips
tip-accents = Type with or without accents. If you type them, records with the same accents come first.
tip-phrase = Put words in quotes to find them in that order: “thanh niên xung phong”.
tip-minus = Put a minus right before a word to leave it out: cầu -đường.
tip-number = Type a document number or an archival code whole, or only its start: 5/QĐ-UBND, 5/QĐ.
tip-text = Conditional records are found by their description only.

## Saved searches

saved-searches = Saved searches
save-search = Save this search
save-search-about = You will be told when it finds something new, at most once a day.
save-search-sign-in = Sign in to save it
label-search_name = Name
saved-on = Saved on { $date }
saved-none = You have not saved a search yet.
delete = Delete
done-deleted = Deleted.
done-search_saved = The search is saved.
error-too_many_searches = You can keep { $limit } searches at most. Delete one, then save again.
error-search_too_long = This search is too long to save. Use fewer words.
subject-new_matches = New matches for “{ $name }”
notice-new_matches = Your saved search “{ $name }” has found something new. To stop these notices, delete it under Saved searches.

## Topics

topics = Topics
topics-lead = Dossiers and documents that archivists have chosen on one subject.
topics-see-all = See all topics
topics-none = There are no topics yet.
count-records =
    { $n ->
        [one] { $count } record
       *[other] { $count } records
    }
topic-new = Create a topic
topic-new-about = A topic is public as soon as it has its first record.
topic-add = Add to topic
topic-remove = Remove from topic
topic-delete = Delete this topic
topic-delete-about = The records stay; only this list is deleted.
label-title = Title
label-summary = Introduction
label-add = Archival codes to add
hint-add = One code on each line. You can also add a record from its own page.
error-unknown_code = No record has the code { $code }. The topic is unchanged.
error-topic_full = A topic can have { $limit } records at most.

## Citing

citation = Citation
permalink = Permanent link
citation-number = no. { $number }
citation-fonds = fonds { $code }
citation-dossier = dossier { $code }
citation-document = document { $code }

## For staff

label-abbreviations = Abbreviations
hint-abbreviations = One on each line, such as: UBND = Ủy ban nhân dân. A search for either side finds the other too.
invalid-abbreviation_line = { $label }: line { $limit } must read “abbreviation = full form”, with 1 to 16 words on each side.
invalid-too_many_lines = { $label }: no more than { $limit } lines.
program-no-ocr = Not installed, or without its Vietnamese data: scans cannot be searched
ocr-waiting =
    { $n ->
        [one] { $count } page is waiting for OCR
       *[other] { $count } pages are waiting for OCR
    }
job-read_page = Read a scanned page
viewer-partly-found = Only some of the words, on pages:
error-search_empty = Type some words or choose a filter before you save a search.
facet-person = Person
facet-place = Place
facet-all = See all, or choose several
facet-choose = Choose one or more
facet-having = Find in this list
facet-none = There are none.
facet-apply = Show results
search-in-series = Search this series
search-in-name = Search these records
citation-series = series { $code }
names-browse = Browse by:
name-page = Open its page
label-heading = Preferred name
label-variants = Other forms of the name
hint-variants = One on each line. Records with these names join this page; their descriptions stay as they are.
invalid-variant_taken = { $label }: one of them belongs to another name. Remove it there first.
