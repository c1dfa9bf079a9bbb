<!-- Matte and metal, mixed by a texture. -->
<scene version="3.0.0">
  <include filename="parts/room.xml"/>
  <include filename="parts/camera.xml"/>
  <include filename="parts/lamp.xml"/>
  <bsdf id="subject" type="blendbsdf">
    <texture name="weight" type="checkerboard">
      <float name="color0" value="0.15"/>
      <float name="color1" value="0.9"/>
      <transform name="to_uv">
        <scale value="1.5, 1, 1"/>
      </transform>
    </texture>
    <bsdf type="diffuse">
      <rgb name="reflectance" value="0.1, 0.3, 0.9"/>
    </bsdf>
    <bsdf type="roughconductor">
      <string name="material" value="Cu"/>
      <float name="alpha" value="0.4"/>
    </bsdf>
  </bsdf>
  <include filename="parts/subject.xml"/>
</scene>
