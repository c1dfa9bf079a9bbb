<!-- Panes that reflect much and tint what passes. -->
<scene version="3.0.0">
  <default name="depth" value="6"/>
  <include filename="parts/room.xml"/>
  <include filename="parts/camera.xml"/>
  <include filename="parts/lamp.xml"/>
  <bsdf id="subject" type="thindielectric">
    <float name="int_ior" value="2.4"/>
    <rgb name="specular_transmittance" value="0.6, 0.9, 0.8"/>
  </bsdf>
  <include filename="parts/subject.xml"/>
</scene>
