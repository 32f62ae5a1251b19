{% macro open(objid) -%}
<?xml version="1.0" encoding="UTF-8"?>
<mets xmlns="http://www.loc.gov/METS/" xmlns:xlink="http://www.w3.org/1999/xlink"
      xmlns:csip="https://DILCIS.eu/XML/METS/CSIPExtensionMETS"
      OBJID="{{ objid }}" TYPE="Mixed" csip:CONTENTINFORMATIONTYPE="MIXED"
      {%- match package.kind %}{% when Kind::Dip { request, .. } %}
      LABEL="Bản sao tài liệu lưu trữ theo yêu cầu {{ request }}" PROFILE="https://earkdip.dilcis.eu/profile/E-ARK-DIP.xml">
      {%- when Kind::Aip { title, .. } %}
      LABEL="{{ title }}" PROFILE="{% if extras.agreement.is_some() %}https://earksip.dilcis.eu/profile/E-ARK-SIP.xml{% else %}https://earkcsip.dilcis.eu/profile/E-ARK-CSIP.xml{% endif %}">
      {%- endmatch %}
  <metsHdr CREATEDATE="{{ extras.created.unwrap_or(package.created.clone()).rfc3339() }}" LASTMODDATE="{{ extras.modified.unwrap_or(package.created.clone()).rfc3339() }}"
           RECORDSTATUS="{{ extras.status.unwrap_or("NEW") }}"
           csip:OAISPACKAGETYPE="{% if let Kind::Dip { .. } = package.kind %}DIP{% else if extras.agreement.is_some() %}SIP{% else %}AIP{% endif %}">
    <agent ROLE="CREATOR" TYPE="OTHER" OTHERTYPE="SOFTWARE">
      <name>phongdoc</name>
      <note csip:NOTETYPE="SOFTWARE VERSION">{{ env!("CARGO_PKG_VERSION") }}</note>
    </agent>
{%- endmacro %}

{% macro organisations() %}
    <agent ROLE="CREATOR" TYPE="ORGANIZATION">
      <name>{{ package.agent_name }}</name>
      <note csip:NOTETYPE="IDENTIFICATIONCODE">{{ package.agent_code }}</note>
    </agent>
    {%- if let Some((name, code)) = extras.archivist %}
    <agent ROLE="ARCHIVIST" TYPE="ORGANIZATION">
      <name>{{ name }}</name>
      <note csip:NOTETYPE="IDENTIFICATIONCODE">{{ code }}</note>
    </agent>
    {%- endif %}
{%- endmacro %}

{% macro fixity(file) -%}
MIMETYPE="{{ file.registered_type() }}" SIZE="{{ file.size }}" CREATED="{{ package.created.rfc3339() }}"
           CHECKSUM="{{ file.sha256.to_uppercase() }}" CHECKSUMTYPE="SHA-256"
{%- endmacro %}

{% macro location(file) %}LOCTYPE="URL" xlink:type="simple" xlink:href="{{ file.href() }}"{% endmacro %}

{% macro described(file) -%}
  <dmdSec ID="uuid-{{ file.id }}" CREATED="{{ package.created.rfc3339() }}" STATUS="CURRENT">
    <mdRef ID="uuid-{{ self::uuid() }}" MDTYPE="OTHER" OTHERMDTYPE="EAD" {{ location(file) }}
           {{ fixity(file) }}/>
  </dmdSec>
{%- endmacro %}

{% macro provenance(file) -%}
  <amdSec ID="uuid-{{ self::uuid() }}">
    <digiprovMD ID="uuid-{{ file.id }}" STATUS="CURRENT">
      <mdRef ID="uuid-{{ self::uuid() }}" MDTYPE="PREMIS" {{ location(file) }}
           {{ fixity(file) }}/>
    </digiprovMD>
  </amdSec>
{%- endmacro %}

{% macro listed(file) -%}
      <file ID="ID-{{ file.id }}" {{ fixity(file) }}>
        <FLocat {{ location(file) }}/>
      </file>
{%- endmacro %}
