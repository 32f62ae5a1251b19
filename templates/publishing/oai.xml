<?xml version="1.0" encoding="UTF-8"?>
<OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://www.openarchives.org/OAI/2.0/ http://www.openarchives.org/OAI/2.0/OAI-PMH.xsd">
  <responseDate>{{ now.utc() }}</responseDate>
  <request{% if let Some(arguments) = arguments %}{% for (name, value) in arguments.all %} {{ name }}="{{ value }}"{% endfor %}{% endif %}>{{ address }}</request>
{%- match body %}
{%- when Body::Error(condition) %}
  <error code="{{ condition.0 }}">{{ condition.1 }}</error>
{%- when Body::Identity %}
  <Identify>
    <repositoryName>{{ config.name }}</repositoryName>
    <baseURL>{{ address }}</baseURL>
    <protocolVersion>2.0</protocolVersion>
    <adminEmail>{{ self.contact() }}</adminEmail>
    <earliestDatestamp>1970-01-01T00:00:00Z</earliestDatestamp>
    <deletedRecord>persistent</deletedRecord>
    <granularity>YYYY-MM-DDThh:mm:ssZ</granularity>
  </Identify>
{%- when Body::Formats %}
  <ListMetadataFormats>
    <metadataFormat>
      <metadataPrefix>{{ PREFIX }}</metadataPrefix>
      <schema>http://www.openarchives.org/OAI/2.0/oai_dc.xsd</schema>
      <metadataNamespace>http://www.openarchives.org/OAI/2.0/oai_dc/</metadataNamespace>
    </metadataFormat>
  </ListMetadataFormats>
{%- when Body::Sets(all) %}
  <ListSets>
  {%- for (spec, group) in all %}
    <set><setSpec>{{ spec }}</setSpec><setName>{{ group.title }}</setName></set>
  {%- endfor %}
  </ListSets>
{%- when Body::Items(verb, items, token) %}
  {%- let is_whole = !matches!(verb, Verb::ListIdentifiers) %}
  <{{ verb }}>
  {%- for item in items %}
    {% if is_whole %}<record>{% endif %}<header{% if item.header.is_withdrawn %} status="deleted"{% endif %}>
      <identifier>{{ scheme }}{{ item.header.id }}</identifier>
      <datestamp>{{ item.header.changed_at.utc() }}</datestamp>
      <setSpec>{{ item.header.fonds }}{% for id in item.header.series %}:{{ id }}{% endfor %}</setSpec>
    </header>
    {%- if let Some(metadata) = item.metadata %}<metadata>{% include "publishing/dc.xml" %}</metadata>{% endif %}
    {%- if is_whole %}</record>{% endif %}
  {%- endfor %}
  {%- if let Some(token) = token %}
    <resumptionToken>{{ token }}</resumptionToken>
  {%- endif %}
  </{{ verb }}>
{%- endmatch %}
</OAI-PMH>
