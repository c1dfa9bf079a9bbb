<!-- Squares, scaled and moved. -->
<scene version="3.0.0">
  <include filename="parts/room.xml"/>
  <include filename="parts/camera.xml"/>
  <include filename="parts/lamp.xml"/>
  <bsdf id="subject" type="diffuse">
    <texture name="reflectance" type="checkerboard">
      <rgb name="color0" value="0.9, 0.8, 0.1"/>
      <rgb name="color1" value="0.1, 0.2, 0.7"/>
      <transform name="to_uv">
        <scale value="2, 1, 1"/>
        <translate value="0.1, 0.3, 0"/>
      </transform>
    </texture>
  </bsdf>
  <include filename="parts/subject.xml"/>
</scene>
