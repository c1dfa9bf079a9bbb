<!-- A tinted rough coat over a dark base. -->
<scene version="3.0.0">
  <include filename="parts/room.xml"/>
  <include filename="parts/camera.xml"/>
  <include filename="parts/lamp.xml"/>
  <bsdf id="subject" type="roughplastic">
    <rgb name="diffuse_reflectance" value="0.1, 0.2, 0.4"/>
    <rgb name="specular_reflectance" value="1, 0.8, 0.6"/>
    <string name="distribution" value="ggx"/>
    <float name="alpha" value="0.3"/>
    <float name="int_ior" value="2"/>
  </bsdf>
  <include filename="parts/subject.xml"/>
</scene>
