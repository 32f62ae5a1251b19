<?xml version="1.0" encoding="UTF-8"?>
<simpledc>
{%- for (name, value) in fields %}
  <{{ name }}>{{ value }}</{{ name }}>
{%- endfor %}
</simpledc>
