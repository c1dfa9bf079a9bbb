<!-- Lambert's law, with a colour given as a spectrum. -->
<scene version="3.0.0">
  <include filename="parts/room.xml"/>
  <include filename="parts/camera.xml"/>
  <include filename="parts/lamp.xml"/>
  <bsdf id="subject" type="diffuse">
    <spectrum name="reflectance" value="400:0.1, 500:0.2, 600:0.8, 700:0.9"/>
  </bsdf>
  <include filename="parts/subject.xml"/>
</scene>
