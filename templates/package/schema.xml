<?xml version="1.0" encoding="UTF-8"?>
<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema">
  <xs:element name="simpledc">
    <xs:complexType>
      <xs:sequence>
        {%- for name in elements %}
        <xs:element name="{{ extras.element(name) }}" type="xs:string" maxOccurs="unbounded"/>
        {%- endfor %}
      </xs:sequence>
    </xs:complexType>
  </xs:element>
</xs:schema>
