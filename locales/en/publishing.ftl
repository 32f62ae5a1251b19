## The elements of Dublin Core

dc-title = Title
dc-creator = Creator
dc-subject = Subject and keywords
dc-description = Description
dc-publisher = Publisher
dc-contributor = Contributor
dc-date = Date
dc-type = Resource type
dc-format = Format
dc-identifier = Resource identifier
dc-source = Source
dc-language = Language
dc-relation = Relation
dc-coverage = Coverage
dc-rights = Rights management

## Exports

download-description = Download the description
download-ead = The whole fonds (EAD)
download-results = Download the results
results-title = Search results
export-csv = CSV
export-xlsx = Excel
export-ris = RIS (citations)
error-too_many_results = At most { $limit } results can be downloaded at once. Narrow the search.
error-fonds_too_large = This fonds has more than { $limit } records, too many for one file. Harvest it through OAI-PMH.
iiif-terms = For the approved reader to read within the period of use; not to be downloaded or passed on.
api-lead = A reference for programmers, made from the portal's code. Send your token in the header Authorization: Bearer.
