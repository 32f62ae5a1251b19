<?xml version="1.0" encoding="UTF-8"?>
<simpledc>
{%- for name in elements %}
  {%- for value in description.all(name) %}
  <{{ name }}>{{ value }}</{{ name }}>
  {%- else %}
  <{{ name }}/>
  {%- endfor %}
{%- endfor %}
</simpledc>
