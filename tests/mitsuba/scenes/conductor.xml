<!-- Smooth gold. -->
<scene version="3.0.0">
  <include filename="parts/room.xml"/>
  <include filename="parts/camera.xml"/>
  <include filename="parts/lamp.xml"/>
  <bsdf id="subject" type="conductor">
    <string name="material" value="Au"/>
  </bsdf>
  <include filename="parts/subject.xml"/>
</scene>
