## Where a fault of a delivery is

place-cell = { $file }, sheet { $sheet }, row { $row }, column { $column }

## Files and archives

finding-failed = the portal failed ({ $cause })
finding-unreadable = it cannot be read ({ $cause })
finding-not_archive = it is not a ZIP file or a tar, or it is cut short ({ $cause })
finding-unknown_form = it holds no METS file, bag, spreadsheet or EAD finding aid
finding-nested_archive = this archive lies within another, and is not read: unpack it and import it by itself
finding-password = the ZIP file is protected by a password
finding-too_many_files = it holds more than { $limit } files
finding-too_large = it is larger than { $limit }
finding-bomb = it unpacks to over { $ratio } times its size, which no real delivery does
finding-leaves_package = this path leaves the package
finding-link = it is a link or a special file, not a plain file
finding-same_name = the package holds two files of this name
finding-missing = it is missing from the package
finding-remote = it is outside the package, and no address is ever fetched
finding-checksum = its checksum is { $found }, but { $stated } is stated
finding-no_checksum = METS states no MD5 or SHA checksum for it, so it cannot be checked
finding-no_checksums = files without an MD5 or SHA checksum: { $count }
finding-wrong_size = it has { $found } bytes, but METS states { $stated }
finding-not_in_manifest = the bag's manifest does not list this file
finding-unlisted = METS does not list this file; it is not imported
finding-added = METS does not list it
finding-infected = the virus scanner found { $name }
finding-unscanned = it is larger than the virus scanner takes: raise clamd's StreamMaxLength
finding-not_shown = it is kept, but cannot be shown: { $cause }
finding-partly_shown = part of its first page cannot be shown
finding-text_lost = its text from page { $page } on cannot be searched: { $cause }
finding-no_length = neither the file nor <playTime> gives its length, so no fee is charged for it

## XML and METS

finding-encoding = it is not valid { $encoding } text: save it as UTF-8
finding-bad_xml = it is not well-formed XML ({ $cause })
finding-entities = its DTD declares entities, which are not accepted
finding-too_deep = its elements are nested more than { $limit } deep
finding-not_mets = its root element is not <mets>
finding-dip = this is a DIP, a copy made for a reader: import the AIP
finding-no_objid = it has no OBJID
finding-no_fonds = it gives no fonds code; taken as { $code }
finding-no_documents = the package holds no documents
finding-dangling = it refers to the description "{ $href }", which is missing
finding-unknown_description = the description { $id } is of an unknown standard; what it describes is taken as conditional
finding-unread_description = this description is not XML, and is not read
finding-paired_by_name = METS links no file to this description; paired with one by name
finding-unpaired = METS links no file to this description; imported without one
finding-unknown_file_id = it points to the file { $id }, which it does not list
finding-same_file_id = two files have the ID "{ $id }"
finding-shared_file = METS gives this file to more than one document
finding-undescribed = no description belongs to this file, so its access mode is unknown
finding-bad_link = this link names no document, or its document has files of its own too

## Descriptions

finding-long_value = <{ $name }> has more than { $limit } characters
finding-many_values = <{ $name }> is repeated more than { $limit } times
finding-long_code = a code has more than { $limit } characters
finding-same_code = the code { $code } is used twice in the package
finding-no_code = <arcFileCode> is missing or blank
finding-partial_code = <arcDocCode> is blank or incomplete; taken as { $code }
finding-no_title = it has no title; named "{ $title }"
finding-no_date = the date “{ $text }” is not understood; its wording is kept, but a search by year may miss it
finding-wrong_total = <totalDoc> is { $stated }, but the dossier holds { $found }
finding-unknown_mode = the access mode "{ $text }" is unknown; taken as conditional
finding-unknown_grade = the grade of secrecy "{ $text }" is unknown; taken as secret
finding-blank_mode = the access mode is blank; taken as conditional

## Spreadsheets

finding-no_sheet = it is no xlsx, xls, ods or CSV file
finding-too_many_rows = it has more than { $limit } rows: split it
finding-no_headers = no sheet has a row of headers (such as “Tiêu đề hồ sơ” or “Trích yếu nội dung”) in its first 30 rows; your own headers can be mapped under Desk › Catalogue
finding-no_rows = it has no rows below its headers
finding-other_sheet = the sheet { $sheet } has no known headers, and is left out
finding-open_quote = a quotation mark in this cell is never closed, and takes in the rows after it
finding-same_header = this column is the same as column { $other }
finding-unknown_column = this column is unknown, and is left out
finding-unknown_access_column = this unknown column seems to be about access: name it "Chế độ sử dụng", or remove it
finding-month_first = this column has the month before the day, and is read so
finding-skipped_row = this row is no dossier or document (a total or a signature, say) and is left out
finding-no_document = this row has no title, number or file, and is not taken for a document
finding-slipped_row = this cell lies beyond the headers, so the row's cells may have slipped
finding-no_dossier = this row names no dossier that the workbook has
finding-several_dossiers = this row fits several dossiers: give the dossier's code
finding-no_dossier_code = the dossier has no code or number, and its files' names give none
finding-same_dossier_code = the code { $code } is also that of another dossier, which starts in row { $row }
finding-same_document_code = the code { $code } is also that of the document in row { $row }
finding-other_dossiers_file = the file's name is of the dossier { $other }, but this dossier's other files are of { $own }
finding-no_such_scan = the file { $path } is missing
finding-several_scans = the path fits both { $one } and { $other }
finding-same_scan = this file is also named in row { $row }
finding-bad_position = the position "{ $text }" is no whole number
finding-other_position = the file's name gives the position { $named }; the column's is taken
finding-rows_differ = it differs from an earlier row of the dossier, whose value is taken
finding-modes_differ = it differs from an earlier row of the dossier; the stricter mode is taken

## Beside what the archive holds

finding-code_taken = this code already belongs to another package ({ $source }); to put this one in its place, use --replace or the box at the desk
finding-id_taken = the archive holds quite another package with the id { $id }; to put this one in its place, use --replace or the box at the desk
finding-code_of_other_level = this code already belongs to a record of another level
finding-dropped = the corrected package no longer has it, so it is withdrawn
finding-restriction_kept = the corrected package would make it less restricted; it stays as it was until that is changed at the desk
finding-staff_mode_overruled = the corrected package's stricter mode takes the place of the one that staff set
finding-other_record = this document now has another title and other files; what staff opened and what the authority approved no longer apply
finding-correction_overruled = the package's new <{ $name }> takes the place of the correction by staff
finding-link_waits = the document that it links to, { $document }, is not held yet; it gets its files when that one is imported
finding-stated_secret = “{ $text }” states a grade of secrecy, so the record is secret
finding-stated_conditional = “{ $text }” states a restriction, so the record is conditional
finding-stated_doubt = “{ $text }” may state a restriction, so the record is conditional; please check it
finding-sheet_restricted = “{ $text }” stands outside the table and states a restriction, which therefore applies to the whole sheet
finding-section_restricted = the heading “{ $text }” states a restriction, which applies to the rows below it, down to the next heading of its rank
finding-hidden_withheld = this row or its sheet is hidden, so the record is imported and withheld
finding-hidden_column = this column is hidden, so what it holds is not imported
finding-internal_withheld = this finding aid is marked audience="internal", so its records are imported and withheld; to publish them, import it again without that mark
finding-no_longer_internal = it is no longer marked as internal, and is now published
finding-refused_secret = this dossier has secret or hidden records, so reports at the desk do not quote it
report-masked = (not shown)
error-delivery_outdated = These records have changed since the delivery was checked. It is being checked again; read the new report, then confirm.
finding-date_guessed = “{ $text }” keeps its wording and is taken to mean { $years }; please check
finding-left_out = { $element } is left out (times: { $count })
finding-draft_withheld = this is a draft or is hidden, so it is imported and not published
finding-error_left_out = this cell holds the error { $text } and is left out
finding-typed_year = this cell shows “{ $text }” because a year was typed into a date cell; it is read as { $years }
finding-lost_letters = “{ $text }” lost its Vietnamese letters when it was saved: open the original and save it as xlsx or “CSV UTF-8”
finding-unsaved_formula = this cell has a formula without a result: open the file in Excel or LibreOffice and save it again
finding-error_cell = this cell holds the error { $text }: mend its formula
finding-stray_cell = this cell lies far from the table and is left out
finding-fonds_from_heading = the list has no column for the fonds; “{ $text }” is taken as its name
finding-taken_as_heading = “{ $text }” is taken as the heading of the rows below it
finding-heading_in_dossier = the heading above this row lies within a dossier, so it makes no series
finding-column_set_aside = this column is left out, as staff have chosen
finding-not_packable = only a list of dossiers can be packed; import this file as it is
finding-same_row_id = row { $row } has the same legacyId
finding-no_parent = the file lacks this row's parent: export the whole fonds
finding-place_overruled = the new place in this version overrules the place that staff gave it
finding-moved_away = this document has moved to another dossier; its link and grants follow it
finding-documents_kept = the list does not name this dossier's documents, so those that it has are kept
finding-doubt = this may be the same as an earlier record; decide under Desk › Catalogue
finding-fonds_parted = another fonds has the code that this one would have, so this one gets the code { $code }
finding-dossier_found = the list names no fonds; its documents go into the only dossier of this number
finding-dossier_unsure = the list names no fonds, and several have a dossier of this number: add a column “Mã hồ sơ”
finding-codes_parted = another finding aid of the fonds has these codes, so this one's begin with { $code }
finding-row_outdated = this record has changed since the export: export it again
finding-row_changes = “{ $before }” becomes “{ $after }”
finding-row_creates = this row makes a new record
finding-row_unknown = no record has this id
finding-row_refused = { $cause }
finding-bulk_column = this header has no key in brackets, or is repeated, so its column is left out
finding-row_joined = this row is joined to the title in the row above
finding-line_left_out = this line above the table is left out
finding-fonds_joined = the fonds with this code has another name (“{ $text }”); this finding aid is added to it, so please check
finding-merged_earlier = staff merged this record into another, so it is not imported by itself
finding-request_kept = the dossier has an unfinished request; the entry that stands for the whole dossier is kept for it
