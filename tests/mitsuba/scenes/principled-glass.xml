<!-- Tinted, partly metallic glass. -->
<scene version="3.0.0">
  <default name="depth" value="5"/>
  <include filename="parts/room.xml"/>
  <include filename="parts/camera.xml"/>
  <include filename="parts/lamp.xml"/>
  <bsdf id="subject" type="principled">
    <rgb name="base_color" value="0.9, 0.4, 0.2"/>
    <float name="roughness" value="0.6"/>
    <float name="spec_trans" value="0.8"/>
    <float name="metallic" value="0.1"/>
    <float name="spec_tint" value="0.5"/>
    <float name="eta" value="1.4"/>
  </bsdf>
  <include filename="parts/subject.xml"/>
</scene>
