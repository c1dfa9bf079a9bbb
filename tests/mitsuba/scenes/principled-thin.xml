<!-- A sheet that lets light through, both diffusely and in a glossy lobe. -->
<scene version="3.0.0">
  <include filename="parts/room.xml"/>
  <include filename="parts/camera.xml"/>
  <include filename="parts/lamp.xml"/>
  <bsdf id="subject" type="principledthin">
    <rgb name="base_color" value="0.9, 0.7, 0.4"/>
    <float name="roughness" value="0.8"/>
    <float name="spec_trans" value="0.6"/>
    <float name="diff_trans" value="1.2"/>
    <float name="spec_tint" value="0.5"/>
    <float name="sheen" value="0.5"/>
    <float name="eta" value="1.6"/>
  </bsdf>
  <include filename="parts/subject.xml"/>
</scene>
