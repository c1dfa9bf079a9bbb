<!-- A smooth coat. -->
<scene version="3.0.0">
  <include filename="parts/room.xml"/>
  <include filename="parts/camera.xml"/>
  <include filename="parts/lamp.xml"/>
  <bsdf id="subject" type="plastic">
    <rgb name="diffuse_reflectance" value="0.8, 0.4, 0.1"/>
    <float name="int_ior" value="1.7"/>
  </bsdf>
  <include filename="parts/subject.xml"/>
</scene>
