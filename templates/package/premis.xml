{%- macro identifier(name, kind, value) -%}
<{{ name }}Identifier>
      <{{ name }}IdentifierType>{{ kind }}</{{ name }}IdentifierType>
      <{{ name }}IdentifierValue>{{ value }}</{{ name }}IdentifierValue>
    </{{ name }}Identifier>
{%- endmacro -%}
<?xml version="1.0" encoding="UTF-8"?>
<premis xmlns="http://www.loc.gov/premis/v3" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" version="3.0">
  {%- let (maker, maker_code) = self.maker() %}
  {%- let files = self.files() %}
  <object xsi:type="intellectualEntity">
    {{ identifier("object", "LOCAL", id) }}
  </object>
  <object xsi:type="representation">
    {{ identifier("object", "LOCAL", "rep1") }}
    {%- if !files.is_empty() %}
    <relationship>
      <relationshipType>structural</relationshipType>
      <relationshipSubType>has part</relationshipSubType>
      {%- for file in files.iter() %}
      {{ identifier("relatedObject", "LOCAL", format!("ID-{}", file.id)) }}
      {%- endfor %}
    </relationship>
    {%- endif %}
  </object>
  {%- for file in files.iter() %}
  <object xsi:type="file">
    {{ identifier("object", "LOCAL", format!("ID-{}", file.id)) }}
    {{ identifier("object", "LOCAL_FILENAME", file.bare_name()) }}
    <objectCharacteristics>
      <compositionLevel>0</compositionLevel>
      <fixity>
        <messageDigestAlgorithm>SHA-256</messageDigestAlgorithm>
        <messageDigest>{{ file.sha256 }}</messageDigest>
      </fixity>
      <size>{{ file.size }}</size>
      <format><formatDesignation><formatName>{{ file.media_type }}</formatName></formatDesignation></format>
    </objectCharacteristics>
    <originalName>{{ file.path }}</originalName>
  </object>
  {%- endfor %}
  {%- for (event, own) in self.events() %}
  <event>
    {{ identifier("event", "LOCAL", event.id) }}
    <eventType>{{ event.kind }}</eventType>
    <eventDateTime>{{ event.at.rfc3339() }}</eventDateTime>
    <eventDetailInformation><eventDetail>{{ event.detail }}</eventDetail></eventDetailInformation>
    <eventOutcomeInformation><eventOutcome>{% if event.is_success %}success{% else %}fail{% endif %}</eventOutcome></eventOutcomeInformation>
    {{ identifier("linkingAgent", "LOCAL", maker_code) }}
    {{ identifier("linkingAgent", "LOCAL", "phongdoc") }}
    {%- for file in own %}
    {{ identifier("linkingObject", "LOCAL", format!("ID-{}", file.id)) }}
    {%- else %}
    {{ identifier("linkingObject", "LOCAL", "rep1") }}
    {%- endfor %}
  </event>
  {%- endfor %}
  <event>
    {{ identifier("event", "UUID", self::uuid()) }}
    <eventType>{% if let Kind::Dip { .. } = package.kind %}dissemination{% else %}information package creation{% endif %}</eventType>
    <eventDateTime>{{ package.created.rfc3339() }}</eventDateTime>
    {%- if let Kind::Dip { request, .. } = package.kind %}
    <eventDetailInformation><eventDetail>Cấp bản sao theo yêu cầu {{ request }}</eventDetail></eventDetailInformation>
    {%- endif %}
    <eventOutcomeInformation><eventOutcome>success</eventOutcome></eventOutcomeInformation>
    {{ identifier("linkingAgent", "LOCAL", maker_code) }}
    {{ identifier("linkingAgent", "LOCAL", "phongdoc") }}
    {{ identifier("linkingObject", "LOCAL", id) }}
    {{ identifier("linkingObject", "LOCAL", "rep1") }}
    {%- for file in files.iter() %}
    {{ identifier("linkingObject", "LOCAL", format!("ID-{}", file.id)) }}
    {%- endfor %}
  </event>
  <agent>
    {{ identifier("agent", "LOCAL", maker_code) }}
    <agentName>{{ maker }}</agentName>
    <agentType>organization</agentType>
  </agent>
  <agent>
    {{ identifier("agent", "LOCAL", "phongdoc") }}
    <agentName>phongdoc</agentName>
    <agentType>software</agentType>
    <agentVersion>{{ env!("CARGO_PKG_VERSION") }}</agentVersion>
  </agent>
</premis>
