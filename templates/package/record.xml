<?xml version="1.0" encoding="UTF-8"?>
<simpledc>
{%- for name in elements %}
  {%- for value in description.all(name) %}
  <{{ extras.element(name) }}>{{ value }}</{{ extras.element(name) }}>
  {%- else %}
  <{{ extras.element(name) }}/>
  {%- endfor %}
{%- endfor %}
</simpledc>
