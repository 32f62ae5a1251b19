<?xml version="1.0" encoding="UTF-8"?>
<mets xmlns="http://www.loc.gov/METS/" xmlns:xlink="http://www.w3.org/1999/xlink"
      xmlns:csip="https://DILCIS.eu/XML/METS/CSIPExtensionMETS" OBJID="rep1">
  <metsHdr csip:OAISPACKAGETYPE="AIP">
    <agent ROLE="CREATOR" TYPE="ORGANIZATION">
      <name>{{ fonds.name }}</name>
      <note csip:NOTETYPE="IDENTIFICATIONCODE">{{ fonds.code }}</note>
    </agent>
  </metsHdr>
  {%- for (description, _) in documents %}
  <dmdSec ID="description-{{ loop.index }}">
    <mdRef MDTYPE="OTHER" LOCTYPE="URL" xlink:href="{{ description.href }}" SIZE="{{ description.size }}"
           CHECKSUMTYPE="SHA-256" CHECKSUM="{{ description.sha256 }}"/>
  </dmdSec>
  {%- endfor %}
  <fileSec>
    <fileGrp USE="Data">
      {%- for (_, file) in documents %}
      {%- if let Some(file) = file %}
      <file ID="file-{{ loop.index }}" MIMETYPE="{% if file.href.ends_with(".pdf") %}application/pdf{% else %}image/jpeg{% endif %}" SIZE="{{ file.size }}" CHECKSUMTYPE="SHA-256" CHECKSUM="{{ file.sha256 }}">
        <FLocat LOCTYPE="URL" xlink:href="{{ file.href }}"/>
      </file>
      {%- endif %}
      {%- endfor %}
    </fileGrp>
  </fileSec>
  <structMap>
    <div LABEL="MetadataLink">
      {%- for (_, file) in documents %}
      <div LABEL="MetadataLink/File" DMDID="description-{{ loop.index }}">{% if file.is_some() %}<fptr FILEID="file-{{ loop.index }}"/>{% endif %}</div>
      {%- endfor %}
    </div>
  </structMap>
</mets>
