<!-- A rough metal from its index, tinted. -->
<scene version="3.0.0">
  <include filename="parts/room.xml"/>
  <include filename="parts/camera.xml"/>
  <include filename="parts/lamp.xml"/>
  <bsdf id="subject" type="roughconductor">
    <string name="distribution" value="ggx"/>
    <float name="alpha" value="0.35"/>
    <rgb name="eta" value="0.2, 0.9, 1.1"/>
    <rgb name="k" value="3.9, 2.4, 2.1"/>
    <rgb name="specular_reflectance" value="0.7, 0.9, 1"/>
  </bsdf>
  <include filename="parts/subject.xml"/>
</scene>
