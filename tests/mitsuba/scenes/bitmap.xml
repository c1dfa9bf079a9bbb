<!-- An sRGB image, blended between texels, turned and tiled. -->
<scene version="3.0.0">
  <include filename="parts/room.xml"/>
  <include filename="parts/camera.xml"/>
  <include filename="parts/lamp.xml"/>
  <bsdf id="subject" type="diffuse">
    <texture name="reflectance" type="bitmap">
      <string name="filename" value="parts/tiles.png"/>
      <transform name="to_uv">
        <scale value="1.3, 0.8, 1"/>
        <rotate z="1" angle="20"/>
        <translate value="0.2, 0.1, 0"/>
      </transform>
    </texture>
  </bsdf>
  <include filename="parts/subject.xml"/>
</scene>
