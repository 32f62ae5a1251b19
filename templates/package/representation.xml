{%- import "package/parts.xml" as parts -%}
{%- let data_group = self::uuid() -%}
{{ parts::open("rep1") }}
    {%- match package.kind %}{% when Kind::Dip { request, .. } %}
    <agent ROLE="ARCHIVIST" TYPE="ORGANIZATION">
      <name>{{ package.agent_name }}</name>
      <note csip:NOTETYPE="IDENTIFICATIONCODE">{{ package.agent_code }}</note>
    </agent>
    <agent ROLE="DISSEMINATOR" TYPE="ORGANIZATION">
      <name>{{ package.agent_name }}</name>
      <note csip:NOTETYPE="IDENTIFICATIONCODE">{{ request }}</note>
    </agent>
    {%- when Kind::Aip { .. } %}
    {{- parts::organisations() }}
    {%- endmatch %}
    <altRecordID>uuid-{{ self::uuid() }}</altRecordID>
  </metsHdr>
  {%- for entry in entries %}
  {{ parts::described(entry.description) }}
  {%- endfor %}
  {{ parts::provenance(premis) }}
  {%- if self.has_files() %}
  <fileSec ID="uuid-{{ self::uuid() }}">
    <fileGrp ID="uuid-{{ data_group }}" USE="Data" csip:CONTENTINFORMATIONTYPE="MIXED">
      {%- for entry in entries %}{% for file in entry.files %}
      {{ parts::listed(file) }}
      {%- endfor %}{% endfor %}
    </fileGrp>
  </fileSec>
  {%- endif %}
  <structMap ID="uuid-{{ self::uuid() }}" TYPE="PHYSICAL" LABEL="CSIP">
    <div ID="uuid-{{ self::uuid() }}" LABEL="rep1">
      <div ID="uuid-{{ self::uuid() }}" LABEL="Metadata" ADMID="uuid-{{ premis.id }}"
           DMDID="{% for entry in entries %}{% if !loop.first %} {% endif %}uuid-{{ entry.description.id }}{% endfor %}"/>
      <div ID="uuid-{{ self::uuid() }}" LABEL="MetadataLink">
        {%- for entry in entries %}
        <div ID="uuid-{{ self::uuid() }}" LABEL="MetadataLink/File" DMDID="uuid-{{ entry.description.id }}" ADMID="uuid-{{ premis.id }}">
          {%- for file in entry.files %}
          <fptr FILEID="ID-{{ file.id }}"/>
          {%- endfor %}
        </div>
        {%- endfor %}
      </div>
      {%- let attached = self.attached() %}
      {%- if !attached.is_empty() %}
      <div ID="uuid-{{ self::uuid() }}" LABEL="AttachmentFile">
        {%- for (main, files) in attached %}
        <div ID="uuid-{{ self::uuid() }}" LABEL="ID-{{ main.id }}">
          {%- for file in files %}
          <fptr FILEID="ID-{{ file.id }}"/>
          {%- endfor %}
        </div>
        {%- endfor %}
      </div>
      {%- endif %}
      {%- if self.has_files() %}
      <div ID="uuid-{{ self::uuid() }}" LABEL="Data"><fptr FILEID="uuid-{{ data_group }}"/></div>
      {%- endif %}
    </div>
  </structMap>
</mets>
