{%- macro description(record) -%}
{%- let dc = self.described(record)? %}
<did>
  <unitid>{{ record.code }}</unitid>
  {%- if let Some(reference) = record.description.reference() %}<unitid type="reference">{{ reference }}</unitid>{% endif %}
  <unittitle>{{ record.title }}</unittitle>
  {%- if let Some(date) = record.description.date() %}
  <unitdate{% if let Some(normal) = self.normal_date(record) %} normal="{{ normal }}"{% endif %}>{{ date }}</unitdate>
  {%- endif %}
  {%- for creator in dc.all(Element::Creator) %}<origination>{{ creator }}</origination>{% endfor %}
  {%- for extent in dc.all(Element::Format) %}<physdesc><extent>{{ extent }}</extent></physdesc>{% endfor %}
  {%- for language in dc.all(Element::Language) %}<langmaterial><language>{{ language }}</language></langmaterial>{% endfor %}
  {%- if record.level == Level::Fonds %}<repository>{{ config.name }}</repository>{% endif %}
</did>
{%- for (field, element) in [("history", "bioghist"), ("description", "scopecontent"), ("arrangement", "arrangement"), ("terms", "userestrict")] %}
{%- for text in record.description.all(field) %}
<{{ element }}>{% for line in text.lines() %}<p>{{ line }}</p>{% endfor %}</{{ element }}>
{%- endfor %}
{%- endfor %}
<accessrestrict type="{{ record.access }}"><p>{{ Vietnamese.named("access", record.access) }}</p></accessrestrict>
{%- if dc.all(Element::Subject).next().is_some() %}
<controlaccess>{% for subject in dc.all(Element::Subject) %}<subject>{{ subject }}</subject>{% endfor %}</controlaccess>
{%- endif %}
<otherfindaid><p><extref xlink:type="simple" xlink:href="{{ dc.all(Element::Identifier).next().unwrap_or_default() }}">{{ Vietnamese.text("portal-name") }}</extref></p></otherfindaid>
{%- endmacro -%}
<?xml version="1.0" encoding="UTF-8"?>
<ead xmlns="urn:isbn:1-931666-22-9" xmlns:xlink="http://www.w3.org/1999/xlink">
<eadheader>
  <eadid countrycode="VN">{{ fonds.code }}</eadid>
  <filedesc>
    <titlestmt><titleproper>{{ fonds.title }}</titleproper></titlestmt>
    <publicationstmt><publisher>{{ config.name }}</publisher></publicationstmt>
  </filedesc>
  <profiledesc>
    <creation>phongdoc, <date normal="{{ now.local().date() }}">{{ now.date() }}</date></creation>
    <langusage><language langcode="vie">Tiếng Việt</language></langusage>
  </profiledesc>
</eadheader>
<archdesc level="fonds">
{{- description(fonds) }}
<dsc>
{%- for child in self.inside(fonds) %}
<c id="r{{ child.id }}" level="{% if child.level == Level::Dossier %}file{% else %}item{% endif %}">
{{- description(child) }}
{%- for document in self.inside(child) %}
<c id="r{{ document.id }}" level="item">{{ description(document) }}</c>
{%- endfor %}
</c>
{%- endfor %}
</dsc>
</archdesc>
</ead>
