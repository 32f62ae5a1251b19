{%- macro identifier(name, kind, value) -%}
<{{ name }}Identifier>
      <{{ name }}IdentifierType>{{ kind }}</{{ name }}IdentifierType>
      <{{ name }}IdentifierValue>{{ value }}</{{ name }}IdentifierValue>
    </{{ name }}Identifier>
{%- endmacro -%}
<?xml version="1.0" encoding="UTF-8"?>
<premis xmlns="http://www.loc.gov/premis/v3" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" version="3.0">
  <object xsi:type="intellectualEntity">
    {{ identifier("object", "local", id) }}
  </object>
  {%- for file in files %}
  <object xsi:type="file">
    {{ identifier("object", "UUID", file.id) }}
    <objectCharacteristics>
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
  <event>
    {{ identifier("event", "UUID", self::uuid()) }}
    <eventType>{% if let Kind::Dip { .. } = package.kind %}dissemination{% else %}information package creation{% endif %}</eventType>
    <eventDateTime>{{ package.created.rfc3339() }}</eventDateTime>
    {%- if let Kind::Dip { request, .. } = package.kind %}
    <eventDetailInformation><eventDetail>Cấp bản sao theo yêu cầu {{ request }}</eventDetail></eventDetailInformation>
    {%- endif %}
    <eventOutcomeInformation><eventOutcome>success</eventOutcome></eventOutcomeInformation>
    {{ identifier("linkingAgent", "local", package.agent_code) }}
    {{ identifier("linkingObject", "local", id) }}
    {%- for file in files %}
    {{ identifier("linkingObject", "UUID", file.id) }}
    {%- endfor %}
  </event>
  <agent>
    {{ identifier("agent", "local", package.agent_code) }}
    <agentName>{{ package.agent_name }}</agentName>
    <agentType>organization</agentType>
  </agent>
</premis>
