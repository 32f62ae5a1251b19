<?xml version="1.0" encoding="UTF-8"?>
<mets xmlns="http://www.loc.gov/METS/" xmlns:xlink="http://www.w3.org/1999/xlink"
      xmlns:csip="https://DILCIS.eu/XML/METS/CSIPExtensionMETS" OBJID="{{ id }}" LABEL="{{ title }}">
  <metsHdr csip:OAISPACKAGETYPE="AIP"/>
  <dmdSec ID="description">
    <mdRef MDTYPE="OTHER" LOCTYPE="URL" xlink:href="{{ description.href }}" SIZE="{{ description.size }}"
           CHECKSUMTYPE="SHA-256" CHECKSUM="{{ description.sha256 }}"/>
  </dmdSec>
  <structMap>
    <div LABEL="Representations/rep1"><mptr LOCTYPE="URL" xlink:href="representations/rep1/METS.xml"/></div>
  </structMap>
</mets>
