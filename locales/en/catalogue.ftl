## Every page

portal-name = Online reading room
demo-banner = This is a demo. Every agency, person, document and fee here is fictional.
demo-banner-short = A demo with fictional documents
skip-to-content = Skip to the content
main-menu = Main menu
breadcrumbs = You are here
home = Go to the home page
footer-law = Digital records are served under Circular 05/2025/TT-BNV of the Ministry of Home Affairs.
language-vi = Tiếng Việt
language-en = English
optional = (optional)
save = Save
retry = Try again
done-saved = Saved.
money = { $amount } VND
pager = Pages of this list
page-of = Page { $page } of { $pages }
previous-page = Previous page
next-page = Next page
count-fonds = { $count } fonds
count-dossiers =
    { $n ->
        [one] { $count } dossier
       *[other] { $count } dossiers
    }
count-documents =
    { $n ->
        [one] { $count } document
       *[other] { $count } documents
    }
count-pages =
    { $n ->
        [one] { $count } page
       *[other] { $count } pages
    }
count-files =
    { $n ->
        [one] { $count } file
       *[other] { $count } files
    }

## Home

home-heading = Find and read archival records from home
home-lead = Type a name, an agency, a document number or a subject, with or without accents. Searching needs no account.
home-steps = Four steps to read a document or get a copy
step-find = Find
step-about-find = Search, and pick the dossiers or documents that you need.
step-ask = Ask
step-about-ask = Sign in and state your purpose. The first time, register: your account is issued within 1 working day.
step-pay = Pay
step-about-pay = Pay the fee, if there is one.
step-read = Read, or get your copy
step-about-read = Read online or download, for up to 15 days from approval.

## Records

fonds-all = Fonds
fonds-lead = A fonds holds all the records of one agency, organisation or person.
fonds-see-all = See all fonds
fonds-contents = Contents ({ $count })
dossier-contents =
    { $n ->
        [one] { $count } document in this dossier
       *[other] { $count } documents in this dossier
    }
dossier-mixed = Any conditional documents in the dossier are decided separately.
catalogue-empty = The reading room holds no records yet.
record-description = Description
record-attachments = Attachments
level-fonds = Fonds
level-dossier = Dossier
level-document = Document
medium-text = Text
medium-photograph = Photograph
medium-recording = Recording
access-open = Open
access-conditional = Conditional
access-secret = Secret
access-about-open = You can read this once an archivist has approved your request and any fee is paid.
access-about-conditional = Conditional records need the consent of a higher authority, which takes longer. Say clearly in your request why you need them.
on-site-only = This document cannot be viewed online. Once it is approved, you use it in the archive's reading room.
ask-for-dossier = Read or copy the dossier
ask-for-document = Read it or get a copy
pick = Pick
picked = Picked
go-to-basket = Go on to the request

## Descriptive fields, by their names in the circular

field-typeName = Type
field-typePic = Kind of picture
field-typeMedia = Kind of recording
field-codeNumber = Number
field-codeNotation = Notation
field-issuedDate = Date of issue
field-startDate = Start date
field-endDate = End date
field-organName = Issued by
field-eventName = Event
field-photographer = Photographer
field-photoPlace = Place
field-photoTime = Date taken
field-colour = Colour
field-filmSize = Size
field-recorder = Recorded by
field-recordPlace = Place
field-recordDate = Date recorded
field-playTime = Playing time
field-quality = Quality
field-language = Language
field-keyword = Keywords
field-description = Note
field-autograph = Handwritten notes
field-docAttached = Accompanying material
field-source = Sent or received
field-maintenance = Retention period
field-confidenceLevel = Origin
field-format = Physical condition
field-inforSign = Information mark
field-docId = Document identifier
field-archivesNumber = Archival number
field-paperFileCode = Code of the paper dossier
field-process = Has a processing record
field-riskRecovery = Safeguard copy required
field-riskRecoveryStatus = Safeguard copy
fonds-to-contents = Go to the contents
count-in-all = Documents in all: { $count }
level-series = Series
ask-for-series = Read or copy the whole series
record-kind-fonds = Fonds
record-kind-subfonds = Sub-fonds
record-kind-inventory = Inventory
record-kind-series = Series
record-kind-subseries = Sub-series
record-kind-dossier = Dossier
record-kind-document = Document
record-tree = Place in the fonds
record-previous = Previous record
record-next = Next record
record-siblings = See the whole list
record-links = Digital objects elsewhere
whole-field-issuedDate = Dates
whole-field-organName = Creator
whole-field-description = Scope and content
field-otherTitle = Other title
field-signer = Signed by
field-person = People and bodies
field-place = Places
field-custody = Custodial history
field-acquisition = Source of acquisition
field-appraisal = Appraisal
field-accruals = Accruals
field-physicalNote = Physical and technical notes
field-material = Material details
field-findingAids = Other finding aids
field-filePlan = File plan
field-originals = Location of originals
field-otherCopies = Existing copies
field-related = Related material
field-separated = Separated material
field-bibliography = Bibliography
field-preferredCitation = Preferred citation
field-processing = Processing notes
field-generalNote = General note
field-index = Index
field-repository = Repository
field-location = Location
field-otherId = Other identifier
