<!-- A cut-out with a textured opacity. -->
<scene version="3.0.0">
  <default name="integrator" value="volpath"/>
  <include filename="parts/room.xml"/>
  <include filename="parts/camera.xml"/>
  <include filename="parts/lamp.xml"/>
  <bsdf id="subject" type="mask">
    <texture name="opacity" type="checkerboard">
      <float name="color0" value="0.2"/>
      <float name="color1" value="0.8"/>
      <transform name="to_uv">
        <scale value="1.5, 1, 1"/>
      </transform>
    </texture>
    <bsdf type="twosided">
      <bsdf type="diffuse">
        <rgb name="reflectance" value="0.9, 0.7, 0.1"/>
      </bsdf>
    </bsdf>
  </bsdf>
  <include filename="parts/subject.xml"/>
</scene>
