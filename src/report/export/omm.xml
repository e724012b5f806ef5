{%- macro fields(part) %}{% for key, value in part %}<{{ key }}>{{ value }}</{{ key }}>{% endfor %}{% endmacro -%}
<?xml version="1.0" encoding="UTF-8"?>
<ndm>
{%- for message in messages %}
<omm id="CCSDS_OMM_VERS" version="2.0">
<header><CREATION_DATE>{{ message[6][1] }}</CREATION_DATE><ORIGINATOR>orbitmix</ORIGINATOR></header>
<body><segment>
<metadata>{{ fields(message[:6]) }}</metadata>
<data>
<meanElements>{{ fields(message[6:13]) }}</meanElements>
<tleParameters>{{ fields(message[13:]) }}</tleParameters>
</data>
</segment></body>
</omm>
{%- endfor %}
</ndm>
