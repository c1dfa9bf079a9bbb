<!-- A rough coat, whose inner bounces deepen the colour. -->
<scene version="3.0.0">
  <include filename="parts/room.xml"/>
  <include filename="parts/camera.xml"/>
  <include filename="parts/lamp.xml"/>
  <bsdf id="subject" type="roughplastic">
    <rgb name="diffuse_reflectance" value="0.9, 0.6, 0.3"/>
    <float name="alpha" value="0.3"/>
    <float name="int_ior" value="1.7"/>
    <boolean name="nonlinear" value="true"/>
  </bsdf>
  <include filename="parts/subject.xml"/>
</scene>
