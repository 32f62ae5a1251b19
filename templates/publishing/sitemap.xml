<?xml version="1.0" encoding="UTF-8"?>
<{{ names.0 }} xmlns="http://www.sitemaps.org/schemas/sitemap/0.9">
{%- for (address, changed) in entries %}
  <{{ names.1 }}><loc>{{ address }}</loc>{% if let Some(at) = changed %}<lastmod>{{ at.utc() }}</lastmod>{% endif %}</{{ names.1 }}>
{%- endfor %}
</{{ names.0 }}>
