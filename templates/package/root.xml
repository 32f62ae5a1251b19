{%- import "package/parts.xml" as parts -%}
{%- let guide_group = self::uuid() -%}
{%- let schema_group = self::uuid() -%}
{%- let representation_group = self::uuid() -%}
{{ parts::open(id) }}
    {%- if let Kind::Aip { id: urn, .. } = package.kind %}
    {{- parts::organisations() }}
    {%- if let Some(code) = extras.agreement %}
    <altRecordID TYPE="SUBMISSIONAGREEMENT">{{ code }}</altRecordID>
    {%- else %}
    <altRecordID TYPE="URN">{{ urn }}</altRecordID>
    {%- endif %}
    {%- endif %}
  </metsHdr>
  {{ parts::described(description) }}
  {{ parts::provenance(premis) }}
  <fileSec ID="uuid-{{ self::uuid() }}">
    <fileGrp ID="uuid-{{ guide_group }}" USE="Documentation">
      {%- for file in documentation %}
      {{ parts::listed(file) }}
      {%- endfor %}
    </fileGrp>
    <fileGrp ID="uuid-{{ schema_group }}" USE="Schemas">
      {%- for schema in schemas %}
      {{ parts::listed(schema) }}
      {%- endfor %}
    </fileGrp>
    <fileGrp ID="uuid-{{ representation_group }}" USE="Representations/rep1" csip:CONTENTINFORMATIONTYPE="MIXED">
      {{ parts::listed(representation) }}
    </fileGrp>
  </fileSec>
  <structMap ID="uuid-{{ self::uuid() }}" TYPE="PHYSICAL" LABEL="CSIP">
    <div ID="uuid-{{ self::uuid() }}" LABEL="{{ id }}">
      <div ID="uuid-{{ self::uuid() }}" LABEL="Metadata" DMDID="uuid-{{ description.id }}" ADMID="uuid-{{ premis.id }}"/>
      <div ID="uuid-{{ self::uuid() }}" LABEL="Documentation"><fptr FILEID="uuid-{{ guide_group }}"/></div>
      <div ID="uuid-{{ self::uuid() }}" LABEL="Schemas"><fptr FILEID="uuid-{{ schema_group }}"/></div>
      <div ID="uuid-{{ self::uuid() }}" LABEL="Representations/rep1">
        <mptr {{ parts::location(representation) }} xlink:title="uuid-{{ representation_group }}"/>
      </div>
    </div>
  </structMap>
</mets>
