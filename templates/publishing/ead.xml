{%- macro level(record) -%}
level="{{ self.level(record) }}"{% if record.kind == RecordKind::Inventory %} otherlevel="inventory"{% endif %}
{%- endmacro -%}
{%- macro description(record) -%}
{%- let dc = self.described(record)? %}
<did>
  <unitid>{{ record.code }}</unitid>
  {%- if let Some(reference) = record.description.reference() %}<unitid type="reference">{{ reference }}</unitid>{% endif %}
  <unittitle>{{ record.title }}</unittitle>
  {%- for (element, text) in self.facts(record) %}<{{ element }}>{{ text }}</{{ element }}>{% endfor %}
  {%- for (date, normal) in self.dates(record) %}
  <unitdate{% if let Some(normal) = normal %} normal="{{ normal }}"{% endif %}>{{ date }}</unitdate>
  {%- endfor %}
  {%- for creator in dc.all(Element::Creator) %}<origination>{{ creator }}</origination>{% endfor %}
  {%- for extent in dc.all(Element::Format) %}<physdesc><extent>{{ extent }}</extent></physdesc>{% endfor %}
  {%- for language in dc.all(Element::Language) %}<langmaterial><language>{{ language }}</language></langmaterial>{% endfor %}
  {%- for name in record.description.all("repository") %}<repository>{{ name }}</repository>
  {%- else %}{% if record.id == fonds.id %}<repository>{{ config.name }}</repository>{% endif %}{% endfor %}
  {%- for (address, title) in record.links() %}
  <dao xlink:type="simple" xlink:href="{{ address }}">{% if !title.is_empty() %}<daodesc><p>{{ title }}</p></daodesc>{% endif %}</dao>
  {%- endfor %}
</did>
{%- for (element, text) in self.notes(record) %}
<{{ element }}>
  {%- for line in text.lines() %}{% if element == "index" %}<indexentry><name>{{ line }}</name></indexentry>{% else %}<p>{{ line }}</p>{% endif %}{% endfor -%}
</{{ element }}>
{%- endfor %}
<accessrestrict type="{{ record.access }}"><p>{{ Vietnamese.named("access", record.access) }}</p></accessrestrict>
{%- let points = self.access_points(record) %}
{%- if !points.is_empty() %}
<controlaccess>{% for (element, text) in points %}<{{ element }}>{{ text }}</{{ element }}>{% endfor %}</controlaccess>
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
<archdesc {{ level(fonds) }}>
{{- description(fonds) }}
<dsc>
{%- for (record, ends) in components %}
      <c id="r{{ record.id }}" {{ level(record) }}>
        {{- description(record) }}
      {% for _ in 0..ends.to_owned() %}</c>{% endfor %}
      {%- endfor %}
    </dsc>
</archdesc>
</ead>
